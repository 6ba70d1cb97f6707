// A whole hall's page: every seat at a glance, and one Start.
import { keepAwake } from './awake.js';
import { $, clock, element, say } from './dom.js';
import { fieldsBefore } from './forms.js';
import { refuse, run } from './frame.js';
import { call, newRequest, reason, remembered } from './link.js';
import { markButtons } from './sitting.js';
import { unlockSound } from './sound.js';

const PHASES = { silent: 'no answer', recovering: 'recovering', starting: 'starting', saving: 'saving', off: 'off' };
const tiles = new Map();
let protocols = [];
let state = null;
let opened = null;
let request = newRequest();
// Who sits where, kept through a reload until their sitting starts: { latest, protocol, seats: { code, form } }.
let roll = JSON.parse(remembered('roll') ?? 'null');

const chosen = () => protocols.find(({ name }) => name === $('protocol').value);
const entry = (seat) => (roll.seats[seat] ??= { code: '', form: {} });
const seated = () => state.seats.map(({ name }) => name).filter((name) => entry(name).code.trim());
const lacksConsent = (name) => chosen().consent && !entry(name).form.consent;
const keepRoll = () => remembered('roll', JSON.stringify(roll));

function condition({ name, phase, electrodes, alarms, sits, lost_s: lostS }) {
  const states = Object.entries(electrodes ?? {}).filter(([channel]) => !channel.startsWith('unused'));
  const bad = states.filter(([, kind]) => kind !== 'good').map(([channel]) => channel);
  if (PHASES[phase]) return [phase === 'silent' || alarms.length ? 'bad' : '', PHASES[phase]];
  if (bad.length) return ['bad', bad.length > 2 ? `${bad.length} poor` : `${bad.join(', ')} poor`];
  if (!states.length) return [alarms.length ? 'bad' : '', 'no signal'];
  if (alarms.length) return ['bad', 'alarm'];
  if (phase === 'recording') return ['good', lostS >= 0.05 ? `${lostS.toFixed(lostS < 10 ? 1 : 0)} s lost` : 'recording'];
  if (state.order && !sits) return ['', 'not sitting'];
  return entry(name).code.trim() && lacksConsent(name) ? ['warm', 'no consent'] : ['good', 'good'];
}

// Each tile is made once, so that a tap on it is never lost.
function showTile(seat) {
  if (!tiles.has(seat.name)) {
    const tile = Object.assign(element('button'), { type: 'button', onclick: () => openSeat(seat.name) });
    tile.append(element('b', seat.name), element('span'), element('span', '', 'dots'), element('small'));
    tile.dataset.seat = seat.name;
    tiles.set(seat.name, $('seats').appendChild(tile));
  }
  const [tile, [kind, text]] = [tiles.get(seat.name), condition(seat)];
  const code = state.order ? seat.participant ?? '' : entry(seat.name).code;
  const dots = Object.values(seat.electrodes ?? {}).map((one) => (one === 'good' ? 'good' : 'bad'));
  const key = JSON.stringify([kind, text, code, dots]);
  if (tile.shown === key) return;
  Object.assign(tile, { className: kind, shown: key });
  [tile.children[1].textContent, tile.children[3].textContent] = [code || '–', text];
  tile.children[2].replaceChildren(...dots.map((one) => element('i', '', one)));
}

function openSeat(name) {
  opened = name;
  const protocol = protocols.find((one) => one.name === state.order?.protocol) ?? chosen();
  say('seat-name', `Seat ${name}`);
  $('seat-page').href = `seats/${encodeURIComponent(name)}/`;
  $('seat-code').value = entry(name).code;
  $('seat-form').replaceChildren(...fieldsBefore(protocol, entry(name).form));
  $('seat-refusal').hidden = true;
  showSeat();
  $('seat').showModal();
}

function showSeat() {
  const seat = state.seats.find(({ name }) => name === opened);
  if (!seat) return;
  const poor = Object.entries(seat.electrodes ?? {}).filter(([, kind]) => kind !== 'good').map((pair) => pair.join(' '));
  const hasSitter = Boolean(state.order) && seat.participant !== null;
  say('seat-state', [seat.participant, condition(seat)[1], poor.join(', '), ...seat.alarms, ...seat.messages].filter(Boolean).join('\n'));
  [$('seat-marks').hidden, $('seat-person').hidden, $('seat-join').hidden] = [!hasSitter, hasSitter, hasSitter || !state.order];
  $('seat-next').hidden = Boolean(state.order) || seat === state.seats.at(-1);
}

function showChoice() {
  const { duration_s: seconds, description, flashes } = chosen();
  const count = seated().length;
  say('description', [clock(seconds), description, flashes && 'A hall runs it without the flash'].filter(Boolean).join('. '));
  say('start', count ? `Start ${count} of ${state.seats.length} seats${flashes ? ' without the flash' : ''}` : `Start all ${state.seats.length} seats without codes`);
}

async function show(fresh) {
  state = fresh;
  if (!protocols.length) {
    protocols = await call('protocols');
    $('protocol').replaceChildren(...protocols.map(({ name }) => new Option(name, name)));
    $('protocol').value = protocols.some(({ name }) => name === remembered('protocol')) ? remembered('protocol') : 'zazen';
    $('sound').value = remembered('sound') ?? 'phone';
  }
  if (!roll || roll.latest !== state.latest) {
    [roll, request] = [{ latest: state.latest, seats: {} }, newRequest()];
    keepRoll();
  }
  $('setup').hidden = Boolean(state.order);
  $('seats').style.opacity = '';
  const silent = state.seats.filter(({ phase }) => phase === 'silent').map(({ name }) => name);
  say('absent', silent.length ? `No answer from seat ${silent.join(', ')}, whose sessions are not listed or downloaded.` : '');
  state.seats.forEach(showTile);
  showChoice();
  showSeat();
}

async function start(event) {
  event.preventDefault();
  if ($('sound').value === 'phone') unlockSound(); // a browser allows these only on a tap
  keepAwake();
  const names = seated().length ? seated() : state.seats.map(({ name }) => name);
  const each = (value) => Object.fromEntries(names.map((name) => [name, value(entry(name))]));
  const body = { protocol: chosen().name, sound: remembered('sound', $('sound').value) ?? $('sound').value, flash: false, request };
  await call('start', { ...body, participants: each(({ code }) => code), forms: each(({ form }) => form) })
    .then(() => refuse(''), (error) => refuse(reason(error)));
}

async function leaveSeat(event) {
  event.preventDefault();
  const { code, form } = entry(opened);
  try {
    if (event.submitter === $('seat-join')) await call('join', { seat: opened, participant: code, form });
  } catch (error) {
    say('seat-refusal', reason(error));
    $('seat-refusal').hidden = false;
    return;
  }
  $('seat').close();
  if (event.submitter === $('seat-next')) openSeat(state.seats[state.seats.findIndex(({ name }) => name === opened) + 1].name);
}

$('setup').onsubmit = start;
$('seating').onsubmit = leaveSeat;
$('seat-code').oninput = () => { entry(opened).code = $('seat-code').value; };
for (const name of ['input', 'click']) $('seat').addEventListener(name, keepRoll);
// Consent and answers were given to one protocol's words.
$('protocol').onchange = () => {
  remembered('protocol', $('protocol').value);
  for (const { form } of Object.values(roll.seats)) Object.assign(form, { consent: false, answers: {} });
  keepRoll();
};
$('seat-names').append(...markButtons(() => {
  $('seat').close();
  return opened;
}, true));
run({ show, dim: () => { $('seats').style.opacity = 0.3; } });
