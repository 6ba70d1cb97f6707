// The trace, and the sections that the user marks on it.

import { $, clock, element } from '/hall/dom.js';

const [LEFT, TOP, BOTTOM] = [60, 20, 22];
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7'];
const TICKS_S = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200];
const SHORTEST_DRAG = 5;

const canvas = $('trace');
let seen = null;
let sections = [];
let edited = false;
let editable = false;
let drag = null;

// Sections that were marked survive another reading, unless `forget` was called for other files.
export function show(preview, canEdit) {
  [seen, editable] = [preview, canEdit];
  if (!edited) sections = seen.sections.filter(({ name }) => name !== 'all');
  for (const id of ['how-to-mark', 'add-section', 'sections']) $(id).hidden = !editable;
  list();
}

export function forget() {
  edited = false;
}

// Nothing is returned for sections that the file itself gave.
export function marked() {
  if (!edited) return [];
  if (!sections.length) return [['all', 0, seen.duration_s]];
  return sections.toSorted((a, b) => a.start_s - b.start_s).map((s) => [s.name, s.start_s, s.end_s]);
}

const xOf = (time) => LEFT + (time / seen.duration_s) * (canvas.clientWidth - LEFT);

function timeAt(x) {
  const share = Math.min(Math.max((x - LEFT) / (canvas.clientWidth - LEFT), 0), 1);
  return Math.round(10 * share * seen.duration_s) / 10;
}

function draw() {
  if (!seen) return;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext('2d');
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = '12px system-ui';
  const shade = ({ start_s, end_s }, colour) => {
    pen.fillStyle = colour;
    pen.fillRect(xOf(start_s), TOP, xOf(end_s) - xOf(start_s), height - TOP - BOTTOM);
  };
  for (const span of seen.left_out) shade(span, '#d0d4d8');
  sections.forEach((section, index) => {
    shade(section, `${COLOURS[index % COLOURS.length]}38`);
    pen.fillStyle = '#22282e';
    pen.fillText(section.name, xOf(section.start_s) + 3, TOP - 6);
  });
  if (drag) shade({ start_s: timeAt(drag.from), end_s: timeAt(drag.to) }, '#22282e22');
  pen.fillStyle = '#39414a';
  drawTraces(pen, width - LEFT, (height - TOP - BOTTOM) / seen.traces.length);
  const tick = TICKS_S.find((step) => xOf(step) - LEFT > 60) ?? seen.duration_s / 4;
  for (let time = 0; xOf(time) < width - 35; time += tick) {
    pen.fillRect(xOf(time), height - BOTTOM, 1, 5);
    pen.fillText(clock(time), xOf(time), height - 4);
  }
}

function drawTraces(pen, width, rowHeight) {
  seen.traces.forEach(({ name, low, high }, row) => {
    const middle = TOP + (row + 0.5) * rowHeight;
    const yOf = (value) => middle - Math.min(Math.max(value / 3, -0.5), 0.5) * rowHeight;
    const step = width / low.length;
    pen.fillText(name, 0, middle + 4, LEFT - 6);
    low.forEach((least, column) => {
      const top = yOf(high[column]);
      pen.fillRect(LEFT + column * step, top, step, Math.max(yOf(least) - top, 1));
    });
  });
}

function input(section, key, label, type) {
  const box = Object.assign(element('input'), { type, value: section[key], step: 'any', ariaLabel: label });
  box.oninput = () => {
    section[key] = type === 'number' ? Number(box.value) : box.value;
    edited = true;
    draw();
  };
  return box;
}

function row(section) {
  const [item, remove] = [element('li'), element('button', 'Remove')];
  remove.onclick = () => change(sections.filter((other) => other !== section));
  item.append(
    input(section, 'name', 'Name', 'text'),
    'from', input(section, 'start_s', 'Start in seconds', 'number'),
    'to', input(section, 'end_s', 'End in seconds', 'number'), 's', remove,
  );
  return item;
}

function list() {
  $('sections').replaceChildren(...sections.map(row));
  draw();
}

function change(to) {
  [sections, edited] = [to, true];
  list();
}

function add(start_s, end_s) {
  change([...sections, { name: `section ${sections.length + 1}`, start_s, end_s }]);
  const name = $('sections').lastChild.firstChild;
  name.focus({ preventScroll: true });
  name.select();
}

canvas.onpointerdown = (event) => {
  if (!editable) return;
  canvas.setPointerCapture(event.pointerId);
  drag = { from: event.offsetX, to: event.offsetX };
};
canvas.onpointermove = (event) => {
  if (!drag) return;
  drag.to = event.offsetX;
  draw();
};
canvas.onpointerup = canvas.onpointercancel = () => {
  if (!drag) return;
  const [left, right] = [Math.min(drag.from, drag.to), Math.max(drag.from, drag.to)];
  drag = null;
  if (right - left >= SHORTEST_DRAG && timeAt(right) > timeAt(left)) add(timeAt(left), timeAt(right));
  else draw();
};
$('add-section').onclick = () => {
  const last = Math.max(0, ...sections.map(({ end_s }) => end_s));
  add(last < seen.duration_s ? last : 0, seen.duration_s);
};
new ResizeObserver(draw).observe(canvas);
