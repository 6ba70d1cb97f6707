// What one seat's page and a hall's both do: ask for the state, and show its alarms and messages.
// The page asks; the recorder never waits for it.
import { followAwake, wireAwake } from './awake.js';
import { $, element, fill, say } from './dom.js';
import { call, noteExchange, Refusal, REPEATED_MS, resumeSending } from './link.js';
import { showSessions, wireSessions } from './sessions.js';
import { showSitting, wireSitting } from './sitting.js';
import { followSounds, missedSounds, wireSound } from './sound.js';

const POLL_MS = 250;
const SILENCE_MS = 5000;
const ALARM_MS = 3000;
const LEAST_ROOM_S = 2 * 3600;
const PHASES = {
  recovering: 'Recovering a session', idle: 'Ready', starting: 'Starting', recording: 'Recording',
  saving: 'Saving: keep the power on', off: "Shutting down. Unplug when the Pi's green light has stopped.",
};
let last = null;
let answeredMs = 0;
let alarmedMs = -Infinity;
let refusal = '';
let standing = [];
let dismissed = [];
let read = []; // messages that were tapped away

export function refuse(text) {
  refusal = text;
  read = read.filter((other) => other !== text);
}

export function showPhase(phase) {
  last.phase = phase;
  say('phase', PHASES[phase]);
}

const machine = () => (last?.computer.is_pi ? 'Pi' : 'computer');

// An electrode or a seat that cannot be mended now must not hide the next fault.
const mayDismiss = (text) => !last.order || /^(Electrode|Seat )/.test(text);

// An alarm stays for some seconds, so that a loose lead cannot make it flicker.
function showAlarms(all) {
  standing = all;
  // While the cable or the Wi-Fi is out, nothing is known of the electrodes.
  if (all.every(mayDismiss)) dismissed = dismissed.filter((text) => all.includes(text));
  const alarms = all.filter((text) => !dismissed.includes(text));
  if (alarms.length) alarmedMs = performance.now();
  else if (performance.now() - alarmedMs < ALARM_MS) return;
  const lines = alarms.map((text, i) => (mayDismiss(text) && i === alarms.findLastIndex(mayDismiss) ? `${text} Tap to dismiss.` : text));
  fill($('alarm'), lines, (text) => element('li', text));
  $('alarm').hidden = !alarms.length;
  document.body.classList.toggle('alarmed', alarms.length > 0);
  document.title = alarms.length ? '⚠ Zafu' : 'Zafu';
}

function localTime() {
  const [now, pad] = [new Date(), (number) => String(Math.floor(number)).padStart(2, '0')];
  const east = -now.getTimezoneOffset();
  const zone = `${east < 0 ? '-' : '+'}${pad(Math.abs(east) / 60)}:${pad(Math.abs(east) % 60)}`;
  return new Date(now.getTime() + east * 60000).toISOString().replace('Z', zone);
}

function showComputer({ time, clock, room_s: roomS, free_bytes: free, under_voltage: low, is_pi: isPi }) {
  const whose = { computer: '', phone: ' (from a phone)' }[clock] ?? ' (not set)';
  const room = `${(free / 1e9).toFixed(1)} GB free (${(roomS / 3600).toFixed(roomS < 36000 ? 1 : 0)} h)`;
  const supply = isPi ? ` · supply ${low ? 'too low' : 'good'}` : '';
  say('computer', `${time.slice(0, 16).replace('T', ' ')}${whose} · ${room}${supply}`);
  say('own-sound', `The ${machine()}`);
  return [
    low && "The Pi's supply is too low. Change its battery or its cable soon.",
    roomS < LEAST_ROOM_S && `The disk is nearly full: ${room}.`,
    Math.abs(Date.parse(time) - Date.now()) > 300000 && clock && `The ${machine()}'s time differs from this phone's by over 5 minutes.`,
  ];
}

// They lie over the foot of the page, so that no button moves when one comes.
function showMessages(all) {
  read = read.filter((text) => all.includes(text));
  const messages = [...new Set(all)].filter((text) => text && !read.includes(text));
  fill($('messages'), messages, (text) => Object.assign(element('li', text), {
    onclick: () => { read.push(text); showMessages(all); },
  }));
}

async function refresh(turn, show) {
  const sentMs = performance.now();
  const state = await call('state', undefined, REPEATED_MS);
  noteExchange(sentMs, state.now_s);
  const changed = state.phase !== last?.phase;
  if (changed) refusal = state.order ? refusal : '';
  if (changed && state.order && !last?.order) scrollTo(0, 0);
  [last, answeredMs] = [state, performance.now()];
  await show(state);
  for (const follow of [showSitting, followSounds, followAwake]) follow(state);
  showAlarms(state.alarms);
  showPhase(state.phase);
  $('simulated').hidden = !state.simulated;
  $('onward').style.visibility = state.phase === 'idle' ? '' : 'hidden';
  showMessages([refusal, missedSounds(), ...showComputer(state.computer), ...state.messages]);
  if (state.phase !== 'idle') $('past').hidden = true;
  else if (changed || turn % 8 === 0) showSessions().catch((error) => error instanceof Refusal && refuse(error.message));
  if (!state.computer.clock && turn % 8 === 0) await call('clock', { time: localTime() }).catch(() => {});
}

// `show` draws the page's own parts from a state, and `dim` greys them while there is none.
export function run({ show, dim }) {
  async function poll(turn) {
    try {
      await refresh(turn, show);
    } catch (error) {
      if (last?.phase !== 'off') say('phase', error instanceof Refusal ? error.message : 'No answer');
      dim();
      if (last?.order && performance.now() - answeredMs > SILENCE_MS) {
        showAlarms([`No answer from the ${machine()}. If only the Wi-Fi is down, the sitting goes on.`]);
      }
    }
    setTimeout(poll, POLL_MS, turn + 1);
  }
  for (const wire of [wireSitting, wireSessions, wireSound, wireAwake]) wire(refuse);
  $('alarm').onclick = () => {
    [dismissed, alarmedMs] = [[...dismissed, ...standing.filter(mayDismiss)], -Infinity];
    showAlarms(standing);
  };
  new ResizeObserver(() => { document.body.style.paddingBottom = `${$('urgent').offsetHeight + 32}px`; }).observe($('urgent'));
  history.replaceState(null, '', location.pathname); // the token is in a cookie by now
  call('invitation').then(({ qr }) => {
    $('invitation').hidden = !qr;
    if (qr) $('qr').src = qr;
  }, () => {});
  resumeSending();
  poll(0);
}
