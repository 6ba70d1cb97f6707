// Keeping the screen on, since a phone that sleeps rings no bell.
import { $ } from './dom.js';

let lock = null;
let wanted = false;

const isAwake = () => (lock && !lock.released) || !$('awake').paused;

// Browsers give a wake lock only to HTTPS and localhost. Elsewhere a playing video must do, and
// WebKit counts only one that has a sound track, is not muted and does not loop. Its track is silent.
export function keepAwake() {
  if (isAwake()) return;
  const play = () => $('awake').play().catch(() => {}); // without a tap it is refused, and the page asks for one
  if (!navigator.wakeLock) play();
  else navigator.wakeLock.request('screen').then((given) => { lock = given; }, play);
}

export function followAwake({ order }) {
  if (order && !wanted) keepAwake();
  wanted = Boolean(order);
  $('wake').hidden = !wanted || isAwake();
}

export function wireAwake() {
  const video = $('awake');
  video.ontimeupdate = () => { if (video.currentTime > video.duration / 2) video.currentTime = 0.1; };
  for (const name of ['click', 'visibilitychange']) {
    document.addEventListener(name, () => wanted && !document.hidden && keepAwake());
  }
}
