// Starts the dashboard: routes the URL's hash to a page, renders the page, and reloads its data every few
// seconds.
//
// A page is the default export of a module in pages/. It is a function that takes the URL's parameters and
// { draw, refresh }, and returns an object with:
//   title          the browser tab's title
//   section        the sidebar entry to highlight
//   load()         fetches the page's data
//   view(data)     turns that data into elements
//   manualRefresh  optional: true if load() is too expensive to repeat automatically
//   notFoundHint   optional: text to add to a 404 error
import { loadSession } from './api.js';
import { refreshCharts } from './charts.js';
import { button, card, emptyState, href, link, pageHeader } from './components.js';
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
import { drawSidebar, loadBadges, refreshSettings } from './sidebar.js';

const REFRESH_MILLIS = 3000;
const PAGES = new Map(Object.entries({
  '': overview, queues, queue, tasks, task, approvals, schedules, limits, workers,
  'dead-letters': deadLetters, 'dead-letter-group': deadLetterGroup,
}));

const main = document.getElementById('main');
let currentRoute;
let hasSession = false;

const notFoundPage = () => ({
  title: 'No such page',
  section: null,
  load: async () => ({}),
  view: () => [pageHeader('No such page'), card('', emptyState('search', 'Nothing is at this address', link('', {}, 'Go to the overview')))],
});

function errorView({ page, error }) {
  const explanation = error.status === 404 ? emptyState('search', 'Not found', error.message, page.notFoundHint)
    : emptyState('warning', error.status === 503 ? 'Redis does not answer' : 'This page could not be loaded', error.message);
  return [pageHeader(page.title), card('', h('div', { role: 'alert' }, explanation, h('footer.card-footer', button('Try again', refresh))))];
}

/** Renders the current page. After a failed reload, the last data stays on screen under a warning. */
function draw() {
  const { page, data, error } = currentRoute;
  render(main,
    data && error && h('div.banner', { role: 'alert' }, icon('warning'), h('span', h('strong', 'This page is out of date. '), error.message)),
    data ? page.view(data) : error ? errorView(currentRoute)
      : [pageHeader(page.title), h('div.skeleton', { role: 'progressbar', 'aria-label': 'Loading' })]);
  refreshCharts();
}

/**
 * Loads the current page's data and renders it. A response is discarded if the user has left the page, or a
 * later load has begun, while the request was in flight.
 */
async function refresh() {
  const route = currentRoute;
  const loadNumber = ++route.loadNumber;
  const isLatest = () => route === currentRoute && loadNumber === route.loadNumber;
  route.loading = true;
  let result;
  try {
    if (!hasSession) await loadSession();
    hasSession = true;
    result = { data: await route.page.load(), error: null };
  } catch (error) {
    result = error.status === 404 ? { data: null, error } : { error };
  }
  if (isLatest()) {
    Object.assign(route, result, { loading: false });
    drawSidebar();
    draw();
  }
}

function navigate() {
  const [, name, search] = location.hash.match(/^#?\/?([^?]*)\??(.*)/s);
  const page = (PAGES.get(name) ?? notFoundPage)(Object.fromEntries(new URLSearchParams(search)), { draw, refresh });
  const previous = currentRoute;
  currentRoute = { name, page, loadNumber: 0 };
  document.title = `${page.title} · Chicory`;
  document.querySelector('dialog')?.close();
  drawSidebar(page.section);
  main.replaceChildren();
  draw();
  if (previous) {
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  return refresh();
}

async function autoRefresh() {
  if (refreshSettings.live && !document.hidden) {
    await Promise.allSettled([loadBadges(), !currentRoute.loading && !currentRoute.page.manualRefresh && refresh()]);
  }
  setTimeout(autoRefresh, REFRESH_MILLIS);
}

addEventListener('hashchange', navigate);
addEventListener('chicory-changed', () => Promise.all([refresh(), loadBadges()]));
// The "/" key jumps to the task id box on the Tasks page.
addEventListener('keydown', (event) => {
  if (event.key === '/' && !event.ctrlKey && !event.metaKey && !event.target.closest('input, textarea, select, dialog')) {
    event.preventDefault();
    if (currentRoute.name !== 'tasks') history.pushState(null, '', href('tasks'));
    Promise.resolve(currentRoute.name !== 'tasks' && navigate()).then(() => main.querySelector('input[name=id]')?.focus());
  }
});
document.getElementById('skip').onclick = () => main.focus();

navigate();
autoRefresh();
