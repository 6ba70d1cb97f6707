// From dropped files to a report: choosing among them, and asking what they do not say.

import { $, element, fill, say, twice } from '/hall/dom.js';
import { copy, droppedFiles, pickedFiles } from './copying.js';
import * as marking from './marking.js';
import { follow } from './progress.js';
import { ask } from './server.js';

const about = await ask('about');
let key = null;
let read = null; // the choice and the answers that the page shows the result of
let readings = 0;

async function attempt(action) {
  say('error', '');
  try {
    await action();
  } catch (error) {
    say('busy', '');
    say('error', error.message);
  }
}

function tickBox(value, text, checked = false) {
  const [item, label] = [element('li'), element('label')];
  label.append(Object.assign(element('input'), { type: 'checkbox', value, checked }), ' ', text);
  item.append(label);
  return item;
}

const ticked = (id) => [...$(id).querySelectorAll(':checked')];

async function receive(files) {
  files.sort((a, b) => a.path.localeCompare(b.path, undefined, { numeric: true }));
  key = await copy(files, about.piece_bytes, (share) => {
    $('opened').hidden = $('job').hidden = true;
    say('busy', `Copying: ${Math.round(100 * share)} %`);
  });
  const { studies, recordings, chosen } = await ask(`drops/${key}`);
  const boxes = [...studies, ...recordings].map((name, index) => {
    const isStudy = index < studies.length;
    const item = tickBox(name, isStudy ? `The study ${name}` : name, chosen.includes(name));
    item.querySelector('input').isStudy = isStudy;
    return item;
  });
  $('choices').replaceChildren(...boxes);
  $('choosing').hidden = boxes.length < 2;
  $('choosing').open = !studies.length;
  $('events').replaceChildren(new Option('None', ''), ...recordings.map((name) => new Option(name, name)));
  $('answers').reset();
  $('asking').open = $('opened').hidden = false;
  marking.forget();
  await look();
}

function choice() {
  const boxes = ticked('choices');
  const isStudy = boxes.some((box) => box.isStudy);
  return {
    names: boxes.map((box) => box.value),
    is_study: isStudy,
    rate_hz: $('rate').value ? Number($('rate').value) : undefined,
    unit: $('unit').value.trim(),
    channels: $('channels').value.trim(),
    montage: $('montage').value.trim(),
    events: isStudy ? '' : $('events').value,
    invert: $('invert').checked,
  };
}

function fact([name, value]) {
  const pair = element('div');
  pair.append(element('dt', name), element('dd', value));
  return pair;
}

async function look() {
  const [wanted, reading] = [choice(), ++readings];
  say('title', wanted.names.join(', '));
  say('busy', 'Reading');
  $('start').disabled = $('marking').hidden = true;
  $('events-label').hidden = wanted.is_study || $('events').length < 3;
  for (const id of ['facts', 'notes']) fill($(id), [], String);
  const seen = await ask(`drops/${key}/look`, 'POST', wanted).catch((error) => ({ error }));
  if (reading !== readings) return; // the user has chosen again since
  if (seen.error || (seen.notes.length && !wanted.is_study)) $('asking').open = true;
  if (seen.error) throw seen.error;
  read = wanted;
  say('busy', '');
  fill($('facts'), Object.entries(seen.facts), fact);
  fill($('notes'), seen.notes, (note) => element('li', note));
  $('start').disabled = false;
  $('marking').hidden = wanted.is_study;
  if (!wanted.is_study) marking.show(seen, wanted.names.length === 1);
}

async function start() {
  if (JSON.stringify(choice()) !== JSON.stringify(read)) await look(); // an answer was not applied
  const only = ticked('analyses').map((box) => box.value);
  await ask(`drops/${key}/report`, 'POST', { ...read, only, sections: marking.marked() });
  await follow();
}

$('choices').onchange = ({ target }) => {
  for (const box of ticked('choices')) {
    if (box !== target && (box.isStudy || target.isStudy)) box.checked = false;
  }
  marking.forget();
  attempt(look);
};
$('answers').onsubmit = (event) => {
  event.preventDefault();
  attempt(look);
};
for (const id of ['files', 'folder']) {
  $(`pick-${id}`).onclick = () => {
    $(id).value = ''; // so that the same file can be chosen again
    $(id).click();
  };
  $(id).onchange = () => attempt(() => receive(pickedFiles($(id).files)));
}
document.ondragover = (event) => {
  event.preventDefault();
  document.body.className = 'dragging';
};
document.ondragleave = () => document.body.classList.remove('dragging');
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove('dragging');
  attempt(async () => receive(await droppedFiles(event.dataTransfer, about.max_files)));
};
$('start').onclick = () => attempt(start);
$('stop').onclick = () => attempt(() => ask('stop', 'POST'));
twice('quit', 'Click again to quit', () => attempt(async () => {
  await ask('quit', 'POST');
  document.body.replaceChildren(element('p', `Zafu has ended. Your reports are in ${about.folder}.`));
}));

say('kept-in', about.folder);
fill($('analyses'), Object.entries(about.analyses), ([name, title]) => tickBox(name, title));
say('limit', `Up to ${about.max_bytes / 1e9} GB and ${about.max_files.toLocaleString('en')} files at a time.`);
attempt(follow);
