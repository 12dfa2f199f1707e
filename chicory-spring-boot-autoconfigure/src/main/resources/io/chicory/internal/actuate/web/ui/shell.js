// The sidebar: pages, who is signed in, and the theme.
import { get, session } from './api.js';
import { tidyCharts } from './charts.js';
import { h, render } from './dom.js';
import { number, sum, words } from './format.js';
import { icon } from './icons.js';
import { href } from './parts.js';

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

export const updates = { live: true };

let section = '';
let badges = {};
let centredAt;

function applyTheme(theme) {
  document.documentElement.dataset.theme = theme;
  tidyCharts();
}

function nextTheme() {
  applyTheme(THEMES[(THEMES.indexOf(document.documentElement.dataset.theme) + 1) % THEMES.length]);
  drawShell();
  withStorage((storage) => storage.setItem('chicory-theme', document.documentElement.dataset.theme));
}

function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    // Where the browser blocks storage, a choice lasts as long as the page.
    return null;
  }
}

function toggleLive() {
  updates.live = !updates.live;
  drawShell();
}

// On a narrow screen the pages are a row that scrolls. It is left alone until its contents move.
function centreNav() {
  const current = document.querySelector('#nav [aria-current]');
  const left = current && current.offsetLeft - (innerWidth - current.offsetWidth) / 2;
  if (left !== centredAt) current?.parentElement.scrollTo({ left });
  centredAt = left;
}

export function drawShell(current = section) {
  section = current;
  render(document.getElementById('nav'), SECTIONS.map(([page, label, symbol]) =>
    h('a', { href: href(page), 'aria-current': page === section && 'page' }, icon(symbol), label,
      badges[page] && h(`span.badge.${page === 'approvals' ? 'accent' : 'bad'}`, badges[page]))));
  centreNav();
  render(document.getElementById('status'),
    session.user && h('p.user', icon('user'), h('span', session.user)),
    session.actions === false && h('p.mode', { title: 'See management.endpoint.chicory.access' }, icon('lock'), 'Read-only'),
    h('div.switches',
      h('button', { type: 'button', onclick: toggleLive, title: 'Switch automatic updates on or off' },
        h(updates.live ? 'span.dot.good' : 'span.dot'), updates.live ? 'Live' : 'Frozen'),
      h('button', { type: 'button', onclick: nextTheme, title: 'Change the theme' },
        icon('theme'), h('span.unseen', 'Theme: '), words(document.documentElement.dataset.theme))));
}

export async function loadBadges() {
  // The page itself reports an outage.
  const [{ queues = [] }, { approvals = [], next }] = await Promise.all(
    [get('/queues'), get('/approvals', { limit: 20 })].map((answer) => answer.catch(() => ({}))));
  const dead = sum(queues, 'deadLetters');
  badges = {
    'dead-letters': dead > 0 && number(dead),
    approvals: approvals.length > 0 && `${approvals.length}${next ? '+' : ''}`,
  };
  drawShell();
}

applyTheme(THEMES.find((theme) => theme === withStorage((storage) => storage.getItem('chicory-theme'))) ?? 'auto');
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', tidyCharts);
