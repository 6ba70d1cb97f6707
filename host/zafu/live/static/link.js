// Talking to the server over a network that comes and goes.
import { $, element, fill } from './dom.js';

const PATIENCE_MS = 30000;
export const REPEATED_MS = 4000; // for a request that is made again in any case
const RETRY_MS = 600;
const SLOW_MS = 700;
const SHOWN_MS = 3000;
export const NO_ANSWER = 'There was no answer. Check the Wi-Fi, and try again.';

export class Refusal extends Error {}

export async function call(path, body, timeoutMs = PATIENCE_MS, home = '') {
  const post = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) };
  const ending = new AbortController();
  const timer = setTimeout(() => ending.abort(), timeoutMs);
  try {
    const response = await fetch(`${home}api/${path}`, { ...(body && post), signal: ending.signal });
    if (response.ok) return await response.json();
    if (response.status >= 500) throw new Error(NO_ANSWER);
    throw new Refusal((await response.json().catch(() => ({}))).error ?? response.statusText);
  } finally {
    clearTimeout(timer);
  }
}

export const reason = (error) => (error instanceof Refusal ? error.message : NO_ANSWER);

// The server's steady clock, by the quickest of the last exchanges.
let exchanges = [];

export function noteExchange(sentMs, piS) {
  const tripS = (performance.now() - sentMs) / 1000;
  const offsetS = piS - sentMs / 1000 - tripS / 2;
  const agreeing = exchanges.filter((old) => Math.abs(old.offsetS - offsetS) <= (old.tripS + tripS) / 2 + 0.01);
  exchanges = [...agreeing.slice(-19), { tripS, offsetS }];
}

export function piSeconds() {
  const best = exchanges.reduce((one, other) => (other.tripS < one.tripS ? other : one));
  return performance.now() / 1000 + best.offsetS;
}

// Orders that must arrive. They outlast a reload, and the server takes each one once.
let letters = [];
let lastStop = null;
const OUTBOX = `outbox${location.pathname.slice(1)}`; // each seat's page in a hall has its own

export const newRequest = () => `${Date.now()}-${Math.random()}`;

export function send(path, body, label = '') {
  post({ path, body: { request: newRequest(), ...body }, label });
}

// Whether this page's own Stop of a sitting is on its way, or has arrived only lately.
export const isStopping = (sitting) => lastStop?.body.sitting === sitting
  && !(performance.now() - lastStop.answeredMs > PATIENCE_MS);

export function resumeSending() {
  JSON.parse(remembered(OUTBOX) ?? '[]').forEach(post);
}

export function remembered(key, value) {
  try {
    if (value !== undefined) localStorage.setItem(key, value);
    return localStorage.getItem(key);
  } catch {
    return null; // a private window may keep nothing
  }
}

async function post({ path, body, label }) {
  const letter = { path, body, label, slow: false, outcome: '' };
  letters.push(letter);
  if (path === 'stop') lastStop = letter;
  show();
  setTimeout(() => {
    letter.slow = true;
    show();
  }, SLOW_MS);
  while (!letter.outcome) {
    try {
      await call(path, body, REPEATED_MS);
      letter.outcome = 'arrived';
    } catch (error) {
      if (error instanceof Refusal) letter.outcome = error.message;
      else await new Promise((resolve) => { setTimeout(resolve, RETRY_MS); });
    }
  }
  letter.answeredMs = performance.now();
  show();
  if (letter.outcome === 'arrived' || !label) setTimeout(forget, SHOWN_MS, letter);
}

function forget(letter) {
  letters = letters.filter((other) => other !== letter);
  show();
}

function line({ path, label, outcome }) {
  if (outcome === 'arrived') return [`${label} has arrived.`, 'arrived'];
  if (outcome) return [`${label} was ${path === 'section' ? 'refused' : 'not stored'}. ${outcome} Tap to dismiss.`, 'refused'];
  if (path === 'section') return [`${label} has not arrived yet. Trying again.`, ''];
  if (path !== 'stop') return [`${label} has not arrived yet. Trying again; it keeps its time.`, ''];
  return ['Stop has not arrived yet, so the sitting and any flashes go on. Trying again. If the sitter is unwell, unplug the kit.', 'stop'];
}

function show() {
  remembered(OUTBOX, JSON.stringify(letters.filter((letter) => !letter.outcome)));
  const shown = letters.filter((letter) => letter.label && (letter.slow || letter.outcome));
  fill($('outbox'), shown.map(line), ([text, kind], at) => {
    const item = element('li', text, kind);
    if (kind === 'refused') item.onclick = () => forget(shown[at]);
    return item;
  });
}
