// The next sitting: its code, its protocol and the screening.
import { keepAwake } from './awake.js';
import { $, clock, element, say } from './dom.js';
import { fieldsBefore, questionsFor } from './forms.js';
import { call, newRequest, reason, remembered } from './link.js';
import { unlockSound } from './sound.js';
import { showSitter } from './sitter.js';

const ANSWERS = { no: 'No', yes: 'Yes', unsure: 'Not sure' };
let protocols = [];
let canFlash = true;
let form = {};
let queried = false;
let request = '';
let lastSitting = null;
let asked = null; // this page's Start, until its sitting is seen: the answer itself may be lost

const chosen = () => protocols.find((protocol) => protocol.name === $('protocol').value);
const answers = () => Object.fromEntries(new FormData($('setup')));
const objects = () => Object.values(answers()).some((answer) => answer !== 'no');
const flashless = () => chosen().flashes && (!canFlash || objects());
const folded = (code) => code.normalize('NFKC').trim().toLowerCase();

function question([key, text]) {
  const group = element('fieldset');
  group.append(element('legend', text), ...Object.entries(ANSWERS).map(([value, word]) => {
    const label = element('label', word);
    label.prepend(Object.assign(element('input'), { type: 'radio', name: key, value }));
    return label;
  }));
  return group;
}

export async function loadSetup({ source }) {
  if (protocols.length) return;
  const { agreed, ...questions } = await call('screening');
  protocols = await call('protocols');
  canFlash = source.is_kit;
  $('questions').replaceChildren(...Object.entries(questions).map(question));
  say('agreed', agreed);
  $('protocol').replaceChildren(...protocols.map(({ name }) => new Option(name, name)));
  const last = remembered('protocol');
  $('protocol').value = protocols.some(({ name }) => name === last) ? last : 'zazen';
  $('sound').value = remembered('sound') ?? 'phone';
  forgetScreening();
}

// Answers belong to one person and one sitting, whoever started it.
export function showSetup({ phase, order, latest }) {
  $('setup').hidden = phase !== 'idle';
  if (latest !== lastSitting) {
    $('participant').value = '';
    forgetScreening();
  }
  lastSitting = latest;
  if (!asked || order?.request !== asked.request) return;
  if (asked.cues) showSitter(true);
  asked = null;
}

function forgetScreening() {
  for (const box of $('screening').querySelectorAll('input')) box.checked = false;
  showForm({});
  askAnew();
}

function showForm(kept) {
  const { consent, questions } = chosen();
  form = kept;
  $('form').replaceChildren(...fieldsBefore(chosen(), form));
  if (consent || questionsFor(questions, 'before').length) $('about').open = true;
}

function askAnew() {
  [queried, request] = [false, newRequest()];
  showChoice();
}

function showChoice(query = '', { anyway = false } = {}) {
  const { duration_s: seconds, description, flashes } = chosen();
  const lacking = flashes && !canFlash ? 'This amplifier has no flash.' : '';
  say('description', [clock(seconds), description, lacking].filter(Boolean).join('. '));
  $('screening').hidden = !(flashes && canFlash);
  const text = query || (flashless() && canFlash ? 'One "yes" or "not sure" means no flash.' : '');
  say('query', text);
  $('query').hidden = !text;
  if (query) $('query').scrollIntoView({ block: 'nearest' });
  say('start', `Start${anyway ? ' anyway' : ''}${flashless() ? ' without the flash' : ''}`);
}

async function doubt(code) {
  if (!folded(code)) return 'There is no participant code. You can add one afterwards.';
  const same = (await call('sessions')).filter((session) => folded(session.participant) === folded(code));
  return same.length ? `${code} has sat before, in ${same[0].name}. Is this the same person?` : '';
}

async function start(refuse) {
  const [participant, { name, flashes, cues, probes }] = [$('participant').value, chosen()];
  const body = { protocol: name, participant, sound: $('sound').value, flash: !flashless(), request, ...form };
  if (flashes && canFlash) body.screening = { ...answers(), agreed: $('screened').checked ? 'yes' : 'no' };
  const query = queried ? '' : await doubt(participant);
  queried = true;
  if (query) return showChoice(query, { anyway: true });
  remembered('protocol', name);
  remembered('sound', body.sound);
  asked = { request: body.request, cues: cues || (probes && !canFlash) };
  await call('start', body);
  return refuse('');
}

export function wireSetup(refuse) {
  $('participant').oninput = forgetScreening;
  $('protocol').onchange = () => {
    showForm({ group: form.group, visit: form.visit }); // consent is given to one protocol's words
    askAnew();
  };
  $('screening').onchange = () => showChoice();
  $('setup').onsubmit = async (event) => {
    event.preventDefault();
    if ($('sound').value === 'phone') unlockSound(); // a browser allows these only on a tap
    keepAwake();
    $('start').disabled = true;
    const before = lastSitting;
    await start(refuse).catch((error) => {
      if (error.message.startsWith('The kit is busy')) refuse(`Your Start came too late. ${error.message}`);
      else if (lastSitting === before) showChoice(reason(error));
    });
    $('start').disabled = false;
  };
}
