// One seat's page.
import { showContact, wireContact } from './contact.js';
import { $, twice } from './dom.js';
import { refuse, run, showPhase } from './frame.js';
import { call, reason } from './link.js';
import { loadSetup, showSetup, wireSetup } from './setup.js';
import { showSignals } from './signals.js';
import { followSitter, wireSitter } from './sitter.js';

const throughHall = location.pathname.match(/^\/seats\/([^/]+)\//);

async function show(state) {
  await loadSetup(state);
  for (const part of [showSetup, showContact, followSitter]) part(state);
  showSignals(state.signals);
  $('contact').style.opacity = '';
  $('shutdown').hidden = state.phase !== 'idle' || !state.computer.is_pi;
}

function dim() {
  showSignals(null);
  $('contact').style.opacity = 0.3;
}

for (const wire of [wireSetup, wireSitter, wireContact]) wire(refuse);
twice('shutdown', 'Tap again to shut down', () => call('shutdown', {}).then(() => {
  showPhase('off');
  scrollTo(0, 0);
}, (error) => refuse(reason(error))));
if (throughHall) {
  document.body.classList.add('seat');
  $('title').textContent = `Seat ${decodeURIComponent(throughHall[1])}`;
}
run({ show, dim });
