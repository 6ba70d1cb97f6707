// The electrodes' states, the self-test and the impedances, each fault with its cure.
import { $, element, fill, say } from './dom.js';
import { drawHead } from './head.js';
import { call, reason } from './link.js';

let names = [];
let running = null;

function chip([name, state, mainsUv]) {
  const item = element('li', `${name} ${state}`, state);
  item.append(element('small', `mains ${mainsUv} µV`));
  return item;
}

function findingRow([kind, text]) {
  return element('li', text, kind);
}

function worded({ name, text, cure, tested }) {
  if (cure) return ['fault', `✗ ${name}: ${text}. ${cure}`];
  return tested ? ['', `✓ ${name}: ${text}`] : ['untested', `– ${name}: not tested; ${text}`];
}

function verdict(check) {
  if (!check) return '';
  if (check.live) return check.running ? 'Measuring each electrode in turn, in kΩ.' : 'The numbers are the last impedances, in kΩ.';
  if (check.running) return 'Testing. Ask the sitter to keep still for half a minute.';
  const faults = check.findings.filter(({ cure }) => cure).length;
  if (faults) return `The self-test found ${faults} ${faults === 1 ? 'fault' : 'faults'}.`;
  return check.whole ? 'The self-test passed.' : 'The self-test was broken off.';
}

function showHead(signals, measured) {
  names = signals?.channels ?? (names.length ? names : [...measured.keys()]);
  const electrodes = [...new Set([...names, ...measured.keys()])].map((name) => {
    const [state, finding] = [signals?.electrodes[signals.channels.indexOf(name)], measured.get(name)];
    const ohm = finding?.value ?? null;
    const bad = (state && state !== 'good') || (finding?.cure && (!state || ohm !== null));
    const off = finding?.cure && !state ? 'off' : '';
    return { name, kind: bad ? 'bad' : (state || finding) ? 'good' : '', value: ohm === null ? off : String(Math.round(ohm / 1000)) };
  });
  const key = JSON.stringify(electrodes);
  if ($('head').shown !== key) $('head').style.display = drawHead($('head'), electrodes) ? '' : 'none';
  $('head').shown = key;
}

export function showContact({ signals, check, phase, source }) {
  const findings = check?.findings ?? [];
  const measured = new Map(findings.filter(({ channel }) => channel).map((one) => [one.name, one]));
  showHead(signals, measured);
  const { channels = [], electrodes = [], mains_uv: mainsUv = [], cures = {} } = signals ?? {};
  const stateOf = (name, i) => {
    const { cure: needed, value, text } = measured.get(name) ?? {};
    return electrodes[i] === 'good' && needed && value ? text : electrodes[i];
  };
  $('electrodes').style.opacity = signals ? '' : 0.3;
  if (signals) fill($('electrodes'), channels.map((name, i) => [name, stateOf(name, i), mainsUv[i]]), chip);
  const cure = ([state, text]) => `${channels.filter((_, i) => electrodes[i] === state).join(', ')} (${state}): ${text}`;
  fill($('cures'), Object.entries(cures).sort().map(cure), (text) => element('li', text));
  running = check?.running ? (check.live ? 'impedances' : 'check') : null;
  $('testing').hidden = phase !== 'idle';
  $('impedances').hidden = source.foreign;
  say('check', running === 'check' ? 'End the test' : 'Self-test');
  say('impedances', running === 'impedances' ? 'End measuring' : 'Impedances');
  say('verdict', verdict(check));
  fill($('findings'), findings.filter(({ channel, cure: needed }) => needed || !channel).map(worded), findingRow);
}

export function wireContact(refuse) {
  for (const id of ['check', 'impedances']) {
    $(id).onclick = () => call('check', { live: id === 'impedances', stop: running === id }).then((found) => {
      refuse('');
      if (found.running) $('contact').scrollIntoView({ block: 'nearest' });
    }, (error) => refuse(reason(error)));
  }
}
