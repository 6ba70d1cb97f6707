// Deleting a session, or all of a person's. It takes a list of what will go, and a typed word.
import { $, element, say } from './dom.js';
import { call, reason } from './link.js';

let session = null;
let stake = null;

const folded = (text) => text.normalize('NFKC').trim().toLowerCase();
const subject = () => ($('whole-person').checked ? { participant: session.participant } : { session: session.name });

function complain(error) {
  say('undeleted', reason(error));
  $('undeleted').hidden = false;
}

function showButton() {
  $('delete').disabled = !stake || folded($('confirm').value) !== folded(stake.confirm);
}

async function weigh() {
  [stake, $('confirm').value, $('undeleted').hidden] = [null, '', true];
  $('doomed').replaceChildren();
  showButton();
  const asked = subject();
  const found = await call('withdraw', asked).catch(complain);
  if (!found || JSON.stringify(asked) !== JSON.stringify(subject())) return;
  stake = { ...found, asked };
  const { sessions, confirm, silent = [] } = found;
  $('doomed').replaceChildren(...sessions.map((name) => element('li', name)));
  say('confirming', `To confirm, type ${confirm}`);
  say('delete', `Delete ${sessions.length} ${sessions.length === 1 ? 'session' : 'sessions'}`);
  say('unreached', asked.participant && silent.length ? `No answer from seat ${silent.join(', ')}. Anything there stays, so withdraw again once it is back.` : '');
}

export function openWithdrawal(chosen) {
  session = chosen;
  say('whose', `All sessions of ${session.participant}`);
  $('one-session').checked = true;
  $('whole-person').parentNode.hidden = !session.participant;
  $('withdrawal').showModal();
  weigh();
}

export function wireWithdrawal(done) {
  $('one-session').onchange = $('whole-person').onchange = weigh;
  $('confirm').oninput = showButton;
  $('spare').onclick = () => $('withdrawal').close();
  $('delete').onclick = () => call('withdraw', { ...stake.asked, sessions: stake.sessions, confirm: $('confirm').value })
    .then(() => { $('withdrawal').close(); done(); }, complain);
}
