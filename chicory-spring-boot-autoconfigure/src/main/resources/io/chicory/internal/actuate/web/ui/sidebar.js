// Renders the sidebar: the page links with their badges, the signed-in user, and the toggles for automatic
// refresh and the theme.
import { get, session } from './api.js';
import { refreshCharts } from './charts.js';
import { href } from './components.js';
import { h, render } from './dom.js';
import { formatNumber, humanize, sumBy } from './format.js';
import { icon } from './icons.js';

/** Each sidebar entry is [page, label, icon]. */
const SECTIONS = [
  ['', 'Overview', 'overview'],
  ['queues', 'Queues', 'queues'],
  ['tasks', 'Tasks', 'search'],
  ['dead-letters', 'Dead letters', 'dead'],
  ['approvals', 'Approvals', 'done'],
  ['schedules', 'Schedules', 'schedules'],
  ['limits', 'Limits', 'limits'],
  ['workers', 'Workers', 'workers'],
];
const THEMES = ['auto', 'light', 'dark'];

export const refreshSettings = { live: true };

let section = '';
let badges = {};
let navScrollPosition;

function applyTheme(theme) {
  document.documentElement.dataset.theme = theme;
  refreshCharts();
}

function cycleTheme() {
  applyTheme(THEMES[(THEMES.indexOf(document.documentElement.dataset.theme) + 1) % THEMES.length]);
  drawSidebar();
  withStorage((storage) => storage.setItem('chicory-theme', document.documentElement.dataset.theme));
}

function withStorage(callback) {
  try {
    return callback(localStorage);
  } catch {
    // If the browser blocks storage, the chosen theme lasts until the page is reloaded.
    return null;
  }
}

function toggleLive() {
  refreshSettings.live = !refreshSettings.live;
  drawSidebar();
}

// On a narrow screen the links form a scrolling row. The row is scrolled to the current link only when that
// link's position changes, so that a refresh does not undo the user's own scrolling.
function centreNav() {
  const current = document.querySelector('#nav [aria-current]');
  const left = current && current.offsetLeft - (innerWidth - current.offsetWidth) / 2;
  if (left !== navScrollPosition) current?.parentElement.scrollTo({ left });
  navScrollPosition = left;
}

export function drawSidebar(current = section) {
  section = current;
  render(document.getElementById('nav'), SECTIONS.map(([page, label, iconName]) =>
    h('a', { href: href(page), 'aria-current': page === section && 'page' }, icon(iconName), label,
      badges[page] && h(`span.badge.${page === 'approvals' ? 'accent' : 'error'}`, badges[page]))));
  centreNav();
  render(document.getElementById('status'),
    session.user && h('p.user', icon('user'), h('span', session.user)),
    session.actions === false && h('p.access-mode', { title: 'See management.endpoint.chicory.access' }, icon('lock'), 'Read-only'),
    h('div.toggles',
      h('button', { type: 'button', onclick: toggleLive, title: 'Switch automatic updates on or off' },
        h(refreshSettings.live ? 'span.dot.success' : 'span.dot'), refreshSettings.live ? 'Live' : 'Frozen'),
      h('button', { type: 'button', onclick: cycleTheme, title: 'Change the theme' },
        icon('theme'), h('span.visually-hidden', 'Theme: '), humanize(document.documentElement.dataset.theme))));
}

export async function loadBadges() {
  // Errors are ignored here, because the current page reports an outage.
  const [{ queues = [] }, { approvals = [], next }] = await Promise.all(
    [get('/queues'), get('/approvals', { limit: 20 })].map((request) => request.catch(() => ({}))));
  const deadLetters = sumBy(queues, 'deadLetters');
  badges = {
    'dead-letters': deadLetters > 0 && formatNumber(deadLetters),
    approvals: approvals.length > 0 && `${approvals.length}${next ? '+' : ''}`,
  };
  drawSidebar();
}

applyTheme(THEMES.find((theme) => theme === withStorage((storage) => storage.getItem('chicory-theme'))) ?? 'auto');
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', refreshCharts);
