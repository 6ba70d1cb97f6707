// A sitting in progress: its time, its marks and its end.
import { $, clock, element, say, twice } from './dom.js';
import { piSeconds, send } from './link.js';

const NAMES = ['Movement', 'Cough', 'Noise', 'Drowsy'];
const EXTENSION_S = 300;
let sitting = '';
let section = '';
let noted = null; // when a note was begun, which is nearer its cause than when it is sent

export function showSitting({ order, sitting: status }) {
  $('sitting').hidden = !order;
  if (!order) {
    if ($('note').value.trim()) addNote();
    return;
  }
  sitting = order.name;
  section = status?.section ?? '';
  const isOpen = status?.section_open;
  const named = Object.hasOwn(order.labels, section) ? `${section}: ${order.labels[section]}` : `Section ${section}`;
  const waiting = order.participants || order.hall ? 'Waiting for the seats' : 'Starting';
  say('who', order.participants ? `${Object.keys(order.participants).length} seats` : order.participant || 'No code');
  say('running', order.protocol);
  say('section', section ? named : waiting);
  say('section-left', clock((isOpen ? status.section_elapsed_s : status?.section_left_s) ?? 0));
  say('counting', isOpen ? 'so far, open' : 'left');
  $('timekeeping').hidden = Boolean(order.hall);
  $('extend').disabled = !section;
  $('open').disabled = !section || isOpen;
  say('left', `${isOpen ? 'over ' : ''}${clock(status ? status.total_s - status.elapsed_s : 0)}`);
  say('instruction', status?.instruction ?? '');
  say('flashes', status?.flashes ?? 0);
  say('lost', `${status?.marks ?? 0} marks · ${(status?.lost_s ?? 0).toFixed(1)} s lost`);
  $('progress').value = status?.total_s ? status.elapsed_s / status.total_s : 0;
}

function mark(name = '', seat = '') {
  const label = `The mark${name && ` "${name}"`}${seat && ` for seat ${seat}`}`;
  send('mark', { name, sitting, at_s: piSeconds(), ...(seat && { seat }) }, label);
}

// In a hall, `whose` gives the one seat that a mark is for.
export function markButtons(whose = () => '', withPlain = false) {
  return [...(withPlain ? [''] : []), ...NAMES].map((name) => Object.assign(
    element('button', name || 'Mark'), { type: 'button', onclick: () => mark(name.toLowerCase(), whose()) },
  ));
}

// It names the section, so that one which comes late cannot hit the next.
function keepTime(action, label) {
  send('section', { action, by_s: EXTENSION_S, section, sitting }, label);
}

function addNote() {
  const text = $('note').value.trim();
  if (text) send('note', { text, ...noted }, `The note "${text}"`);
  [$('note').value, noted] = ['', null];
}

export function wireSitting() {
  $('mark').onclick = () => mark();
  $('names').append(...markButtons());
  $('note').oninput = () => { noted = $('note').value ? noted ?? { sitting, at_s: piSeconds() } : null; };
  $('noting').onsubmit = (event) => {
    event.preventDefault();
    addNote();
  };
  twice('next', 'Tap again', () => keepTime('next', '"Next section"'));
  $('extend').onclick = () => keepTime('extend', 'The extension');
  $('open').onclick = () => keepTime('open', '"Leave open"');
  twice('stop', 'Tap again', () => send('stop', { sitting }, 'Stop'));
}
