// The report that is being made, and those that were.

import { $, element, fill, say } from '/hall/dom.js';
import { ask } from './server.js';

const POLL_MS = 400;

const addressOf = (name) => `/reports/${encodeURIComponent(name)}/report.html`;

function listed({ name, made }) {
  const item = element('li');
  const link = Object.assign(element('a', name), { href: addressOf(name), target: '_blank' });
  item.append(link, ' ', element('span', made, 'quiet'));
  return item;
}

function show({ job, reports }) {
  $('earlier').hidden = !reports.length;
  fill($('reports'), reports, listed);
  $('job').hidden = !job;
  if (!job) return;
  $('running').hidden = job.status !== 'running';
  $('report').hidden = job.status !== 'done';
  $('report').href = addressOf(job.name);
  $('progress').value = job.done / (job.steps + 1);
  say('step', {
    running: `Making ${job.name}: ${job.step}`,
    done: `${job.name} is ready.`,
    stopped: 'Stopped. No report was kept.',
    failed: `No report could be made. ${job.error}`,
  }[job.status]);
}

// Shows the server's state until no job is running.
export async function follow() {
  for (let first = true; ; first = false) {
    const state = await ask('state');
    show(state);
    if (state.job?.status !== 'running') return;
    if (first) $('job').scrollIntoView({ block: 'nearest' });
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}
