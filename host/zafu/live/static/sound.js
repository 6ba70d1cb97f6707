// Bells and probes are known ahead, so they sound on time even while the network is down.
import { $ } from './dom.js';
import { call, isStopping, piSeconds, reason, send } from './link.js';

const AHEAD_S = 0.3;
const LATEST_S = 3;
const sounds = {};
let audio = null;
let sitting = null;
let missed = { sitting: '', count: 0 };

export function unlockSound() {
  if (navigator.audioSession) navigator.audioSession.type = 'playback'; // or an iPhone's switch mutes it
  audio ??= new AudioContext();
  audio.resume();
  return Promise.all(['start', 'section', 'end', 'tone'].filter((one) => !sounds[one]).map((name) => fetch(`sounds/${name}.wav`)
    .then(async (response) => { sounds[name] = await audio.decodeAudioData(await response.arrayBuffer()); })
    .catch(() => {}))); // the page then offers to try again
}

const isReady = () => audio?.state === 'running' && Object.keys(sounds).length === 4;

export function followSounds({ order, sitting: status }) {
  if (order && order.name !== missed.sitting) missed = { sitting: order.name, count: 0 };
  if (sitting && audio) noteMissed(order?.name === sitting.name ? status : null);
  const ended = !order || order.name !== sitting?.name || status?.finishing;
  const justNow = sitting && (piSeconds() - sitting.seenS < LATEST_S || isStopping(sitting.name));
  if (ended && justNow) play('end', 'end', 0);
  if (!order || order.sound !== 'phone' || status?.finishing) sitting = null;
  else if (status?.elapsed_s) {
    const played = sitting?.name === order.name ? sitting.played : new Set();
    sitting = { name: order.name, due: status.sounds, section: status.section, played, seenS: piSeconds() };
  }
  $('ring').hidden = !sitting || isReady();
}

export const missedSounds = () => (missed.count
  ? `${missed.count} ${missed.count === 1 ? 'bell or tone was' : 'bells or tones were'} not rung, because this page was paused. Keep it in front, with the screen on.`
  : '');

// A sound that is long overdue is left out, since it would mislead. The page that was to ring it
// says so, and so does the session.
function noteMissed(status) {
  const wasExtended = status?.section === sitting.section;
  for (const { name, sample, at_s: atS } of sitting.due) {
    const key = name === 'end' ? name : sample;
    if (atS > piSeconds() - LATEST_S || sitting.played.has(key) || (wasExtended && name !== 'tone')) continue;
    sitting.played.add(key);
    missed.count += 1;
    const text = `The ${name === 'tone' ? 'tone' : 'bell'} due here was not rung.`;
    send('note', { text, sitting: sitting.name, request: `missed ${key}`, at_s: atS });
  }
}

export function wireSound(refuse) {
  $('ring').onclick = unlockSound;
  $('try').onclick = async () => {
    if ($('sound').value === 'computer') await call('try-bell', {}).catch((error) => refuse(reason(error)));
    else if ($('sound').value === 'off') refuse('No bell is chosen.');
    else {
      await unlockSound();
      if (sounds.section) sounded('section', 0);
      else refuse('The bell could not be fetched. Check the Wi-Fi, and try again.');
    }
  };
}

function sounded(name, waitS) {
  const source = new AudioBufferSourceNode(audio, { buffer: sounds[name] });
  source.connect(audio.destination);
  source.start(audio.currentTime + waitS);
}

// A bell is stored only when it has been rung, at the time that it was.
function play(name, key, inS) {
  if (sitting.played.has(key) || !isReady()) return;
  sitting.played.add(key);
  const latencyS = audio.outputLatency ?? 0;
  const waitS = Math.max(inS - latencyS, 0);
  sounded(name, waitS);
  const rung = { name, sitting: sitting.name, request: `bell ${key}`, at_s: piSeconds() + waitS + latencyS };
  if (name !== 'tone') send('bell', rung);
}

setInterval(() => {
  for (const { name, sample, at_s: atS } of sitting?.due ?? []) {
    const inS = atS - piSeconds();
    if (inS < AHEAD_S && inS > -LATEST_S) play(name, name === 'end' ? name : sample, inS);
  }
}, 50);
