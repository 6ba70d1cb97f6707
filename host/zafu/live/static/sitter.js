// The sitter's view: black and awake, with only the instruction or the cue.
import { keepAwake } from './awake.js';
import { $, say } from './dom.js';
import { piSeconds, send } from './link.js';

const CUE_SIGNS = { cross: '+', left: '←', right: '→' };
let cues = [];
let sitting = null;

export function showSitter(shown) {
  $('sitter').hidden = !shown;
  if (shown) {
    keepAwake();
    document.documentElement.requestFullscreen?.().catch(() => {});
  } else if (document.fullscreenElement) document.exitFullscreen();
}

export function followSitter({ order, sitting: status, source, now_s: nowS }) {
  cues = (status?.cues ?? []).map(({ name, in_s: inS, for_s: forS }) => ({ name, fromS: nowS + inS, toS: nowS + inS + forS }));
  const over = sitting && !order ? 'The sitting has ended.' : '';
  const between = cues.some((cue) => cue.fromS <= nowS && nowS < cue.toS + 5);
  say('told', status ? (between ? '' : status.instruction) : over);
  sitting = order?.name ?? sitting;
  $('answers').hidden = !order?.probes || source.is_kit;
}

// Cues are known ahead, so they change on the screen's own frames and not when a poll returns.
function showCue() {
  const nowS = cues.length ? piSeconds() : 0;
  const sign = CUE_SIGNS[cues.find((cue) => cue.fromS <= nowS && nowS < cue.toS)?.name] ?? '';
  say('cue', sign);
  $('told').hidden = Boolean(sign);
  requestAnimationFrame(showCue);
}

export function wireSitter() {
  $('watch').onclick = () => showSitter(true);
  $('leave').onclick = () => showSitter(false);
  for (const half of $('answers').children) {
    half.onclick = () => send('answer', { button: Number(half.value), sitting, at_s: piSeconds() });
  }
  showCue();
}
