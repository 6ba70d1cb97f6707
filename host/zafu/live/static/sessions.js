// Past sessions: reports, downloads, corrections and the questions after a sitting.
import { $, clock, element, fill, say } from './dom.js';
import { personFields, questionFields, questionsFor } from './forms.js';
import { call, reason } from './link.js';
import { openWithdrawal, wireWithdrawal } from './withdrawal.js';

const REPORT_WORDS = { none: 'Make report', outdated: 'Remake report', failed: 'Failed: try again' };
let edited = null;
let form = null;
let refuse = null;
let listing = null;

// In a hall's list a session has a longer name, and is reached through its seat.
const home = ({ seat, session }) => (session ? `seats/${encodeURIComponent(seat)}/` : '');
const ownName = ({ name, session }) => session ?? name;
const ask = (session, route, body = {}) => call(route, { session: ownName(session), ...body }, undefined, home(session));
const act = (session, route) => () => ask(session, route).then(showSessions, (error) => refuse(reason(error)));

function link(text, href, download = false) {
  return Object.assign(element('a', text), { href }, download && { download: '' });
}

function button(text, onclick, className = '') {
  return Object.assign(element('button', text, className), { onclick });
}

// The sitter may be handed the phone, so the questions afterwards come without the earlier answers.
function edit(session, onlyAfter) {
  const { name, participant, interview, group, visit, questions, answers } = session;
  edited = session;
  form = { group, visit, answers: Object.fromEntries(Object.entries(answers).filter(([key]) => !isChange(key, questions))) };
  const under = (heading, when) => {
    const fields = questionFields(questions, when, form.answers);
    return fields.length ? [element('h3', heading), ...fields] : [];
  };
  say('edited', name);
  $('edited-form').replaceChildren(...(onlyAfter ? [] : [personFields(form), ...under('Before the sitting', 'before')]), ...under('After the sitting', 'after'));
  [$('code').value, $('interview').value, $('unsaved').hidden] = [participant, interview, true];
  $('code').parentNode.hidden = $('interview').parentNode.hidden = onlyAfter;
  $('editor').showModal();
}

const isChange = (key, questions) => questions.some(({ name, when }) => when === 'both' && key === `${name}_change`);

function reportActions(session) {
  const { report, sitter_page: hasSitterPage } = session;
  const folder = `${home(session)}reports/${encodeURIComponent(ownName(session))}`;
  if (report === 'making') return [element('span', 'Making…', 'quiet')];
  if (report !== 'ready') return [button(REPORT_WORDS[report], act(session, 'report'))];
  return [link('Report', `${folder}/report.html`), hasSitterPage && link("Sitter's page", `${folder}/sitter.html`)];
}

function sessionRow(session) {
  const { name, status, duration_s: seconds, lost_s: lostS, participant, group, protocol, interview, notes, report, rescued } = session;
  const [row, actions, file] = [element('li', name), element('div', '', 'row'), `${encodeURIComponent(ownName(session))}.zip`];
  const lost = lostS ? `, ${lostS.toFixed(1)} s lost` : '';
  const lines = [
    seconds ? [participant || 'No code', group, protocol, `${clock(seconds)}, ${status}${lost}`].filter(Boolean).join(' · ') : rescued || status,
    notes.map(({ time_s: timeS, text }) => `${clock(timeS)} ${text}`).join(' · '),
    interview,
    session.report_fault,
  ];
  const after = questionsFor(session.questions, 'after');
  const isAnswered = after.some(({ name: key, when }) => (when === 'both' ? `${key}_after` : key) in session.answers);
  actions.append(...[
    after.length && !isAnswered && button('Questions', () => edit(session, true), 'warm'),
    seconds && button('Edit', () => edit(session, false)),
    ...(seconds ? reportActions(session) : []),
    rescued && button('Bring it back', act(session, 'restore')),
    link('Download', `${home(session)}sessions/${file}`, true),
    report === 'ready' && link('Tables', `${home(session)}tables/${file}`, true),
    button('Delete…', () => openWithdrawal(session), 'plain'),
  ].filter(Boolean));
  row.append(...lines.filter(Boolean).map((text) => element('small', text)), actions);
  return row;
}

// A seat that is silent makes the list slow, so requests for it do not pile up.
export async function showSessions() {
  listing ??= call('sessions').finally(() => { listing = null; });
  const sessions = await listing;
  fill($('sessions'), sessions, sessionRow);
  $('past').hidden = !sessions.length || !$('sitting').hidden;
}

export function wireSessions(refusing) {
  refuse = refusing;
  wireWithdrawal(showSessions);
  $('cancel').onclick = () => $('editor').close();
  $('editing').onsubmit = async (event) => {
    event.preventDefault();
    try {
      await ask(edited, 'amend', { participant: $('code').value, interview: $('interview').value, ...form });
      $('editor').close();
      await showSessions();
    } catch (error) {
      say('unsaved', `Not saved. ${reason(error)}`);
      $('unsaved').hidden = false;
    }
  };
}
