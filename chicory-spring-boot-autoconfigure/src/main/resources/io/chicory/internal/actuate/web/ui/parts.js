// The pieces that pages are made of.
import { query, session } from './api.js';
import { h } from './dom.js';
import { number, words } from './format.js';
import { icon } from './icons.js';

const STATES = {
  PENDING: ['Ready', 'info'],
  STARTED: ['Running', 'accent'],
  RETRY: ['Retrying', 'warn'],
  SCHEDULED: ['Scheduled', 'plain'],
  WAITING: ['Waiting', 'info'],
  DEAD_LETTERED: ['Dead letter', 'bad'],
  SUCCESS: ['Succeeded', 'good'],
  FAILURE: ['Failed', 'bad'],
};

export const href = (page, parameters) => `#/${page}${query(parameters)}`;
export const link = (page, parameters, ...text) => h('a', { href: href(page, parameters) }, text);
export const queueLink = (name) => link('queue', { name }, name);
export const taskName = (name) => name || '(no name)';
export const pill = (text, tone = 'plain') => h(`span.pill.${tone}`, text);
export const stateName = (state) => STATES[state]?.[0] ?? words(state);
export const statePill = (state, throttled) => (throttled ? pill('Throttled', 'warn') : pill(stateName(state), STATES[state]?.[1]));
export const count = (value) => (value ? number(value) : h('span.faint', '0'));
export const stack = (first, second) => h('div.stack', h('div.first', first), second && h('div.second', second));
export const meter = (value, max, label) => h('progress', { value, max, 'aria-label': label });
export const hidden = () => h('span.hidden-value', { title: 'See management.endpoint.chicory.show-values' }, icon('lock'), 'Hidden');

/** Task data, or a mark that it is hidden. */
export const data = (value, show = (text) => text) => (!value ? null : session.values ? show(value) : hidden());

export const button = (label, onclick, tone = 'plain') => h(`button.button.${tone}`, { type: 'button', onclick }, label);

/** Buttons that change something. A read-only endpoint has none. */
export const actions = (...buttons) => session.actions && h('div.actions', buttons);

export function heading(title, { about, back, badge, tools } = {}) {
  return h('header.heading',
    h('div.titles',
      back && h('a.back', { href: href(back[0]) }, icon('back'), back[1]),
      h('div.title', h('h1', title), badge),
      about && h('p.about', about)),
    tools);
}

export function card(title, body, tools) {
  return h('section.card', { key: title }, title && h('header', h('h2', title), tools), body);
}

export const padded = (...children) => h('div.padded', children);

export function empty(symbol, title, ...text) {
  return h('div.empty', h('span.symbol', icon(symbol)), h('h2', title), h('p', text));
}

export function facts(entries) {
  return h('dl.facts', entries.filter(([, value]) => value != null && value !== false)
    .map(([name, value]) => h('div', { key: name }, h('dt', name), h('dd', value))));
}

/** Columns are [title, cell, class]; a false one is left out. On a narrow screen each row becomes a card. */
export function table(rows, key, allColumns) {
  const columns = allColumns.filter(Boolean);
  const title = (text, kind) => (kind === 'tools' ? h('span.unseen', text) : text);
  return h('div.table', h('table',
    h('thead', h('tr', columns.map(([text, , kind]) => h('th', { scope: 'col', class: kind }, title(text, kind))))),
    h('tbody', rows.map((row) => h('tr', { key: key(row) }, columns.map(([text, cell, kind]) =>
      h('td', { class: kind, 'data-label': typeof text === 'string' && text }, cell(row))))))));
}

export function tiles(entries) {
  return h('div.tiles', entries.map(({ label, value, note, to, tone }) =>
    h('a.tile', { href: to, key: label }, h('span.label', label), h('strong', { class: tone }, number(value)), h('span.note', note))));
}

/** Links for a listing that goes by cursor, so that each page has an address. */
export function pager(page, parameters, next) {
  return Boolean(parameters.after || next) && h('footer.more',
    parameters.after && h('a.button', { href: href(page, { ...parameters, after: null }) }, 'First page'),
    next && h('a.button', { href: href(page, { ...parameters, after: next }) }, 'Next page'));
}
