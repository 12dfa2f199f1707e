// Shows the page that the address names, and keeps it fresh.
//
// A page is a function of the address's parameters. It returns { title, section, load, view }, and
// `costly` if it reads too much to be loaded again unasked.
import { loadSession } from './api.js';
import { tidyCharts } from './charts.js';
import { h, render } from './dom.js';
import { icon } from './icons.js';
import approvals from './pages/approvals.js';
import deadLetterGroup from './pages/dead-letter-group.js';
import deadLetters from './pages/dead-letters.js';
import limits from './pages/limits.js';
import overview from './pages/overview.js';
import queue from './pages/queue.js';
import queues from './pages/queues.js';
import schedules from './pages/schedules.js';
import task from './pages/task.js';
import tasks from './pages/tasks.js';
import workers from './pages/workers.js';
import { button, card, empty, heading, href, link } from './parts.js';
import { drawShell, loadBadges, updates } from './shell.js';

const REFRESH_MILLIS = 3000;
const PAGES = new Map(Object.entries({
  '': overview, queues, queue, tasks, task, approvals, schedules, limits, workers,
  'dead-letters': deadLetters, 'dead-letter-group': deadLetterGroup,
}));

const main = document.getElementById('main');
let visit;
let hasSession = false;

const missing = () => ({
  title: 'No such page',
  section: null,
  load: async () => ({}),
  view: () => [heading('No such page'), card('', empty('search', 'Nothing is at this address', link('', {}, 'Go to the overview')))],
});

function failure({ page, error }) {
  const cause = error.status === 404 ? empty('search', 'Not found', error.message, page.ifMissing)
    : empty('warning', error.status === 503 ? 'Redis does not answer' : 'This page could not be loaded', error.message);
  return [heading(page.title), card('', h('div', { role: 'alert' }, cause, h('footer.more', button('Try again', refresh))))];
}

function draw() {
  const { page, data, error } = visit;
  render(main,
    data && error && h('div.banner', { role: 'alert' }, icon('warning'), h('span', h('strong', 'This page is out of date. '), error.message)),
    data ? page.view(data) : error ? failure(visit) : [heading(page.title), h('div.skeleton', { role: 'progressbar', 'aria-label': 'Loading' })]);
  tidyCharts();
}

async function refresh() {
  const mine = visit;
  const turn = ++mine.turn;
  const isLatest = () => mine === visit && turn === mine.turn;
  mine.loading = true;
  let outcome;
  try {
    if (!hasSession) await loadSession();
    hasSession = true;
    outcome = { data: await mine.page.load(), error: null };
  } catch (error) {
    outcome = error.status === 404 ? { data: null, error } : { error };
  }
  if (isLatest()) {
    Object.assign(mine, outcome, { loading: false });
    drawShell();
    draw();
  }
}

function navigate() {
  const [, name, search] = location.hash.match(/^#?\/?([^?]*)\??(.*)/s);
  const page = (PAGES.get(name) ?? missing)(Object.fromEntries(new URLSearchParams(search)), { draw, refresh });
  const previous = visit;
  visit = { name, page, turn: 0 };
  document.title = `${page.title} · Chicory`;
  document.querySelector('dialog')?.close();
  drawShell(page.section);
  main.replaceChildren();
  draw();
  if (previous) {
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  return refresh();
}

async function keepFresh() {
  if (updates.live && !document.hidden) {
    await Promise.allSettled([loadBadges(), !visit.loading && !visit.page.costly && refresh()]);
  }
  setTimeout(keepFresh, REFRESH_MILLIS);
}

addEventListener('hashchange', navigate);
addEventListener('chicory-changed', () => Promise.all([refresh(), loadBadges()]));
addEventListener('keydown', (event) => {
  if (event.key === '/' && !event.ctrlKey && !event.metaKey && !event.target.closest('input, textarea, select, dialog')) {
    event.preventDefault();
    if (visit.name !== 'tasks') history.pushState(null, '', href('tasks'));
    Promise.resolve(visit.name !== 'tasks' && navigate()).then(() => main.querySelector('input[name=id]')?.focus());
  }
});
document.getElementById('skip').onclick = () => main.focus();

navigate();
keepFresh();
