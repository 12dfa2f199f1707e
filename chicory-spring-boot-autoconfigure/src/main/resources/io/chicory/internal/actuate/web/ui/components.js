// The pieces that pages are made of.
import { queryString, session } from './api.js';
import { h } from './dom.js';
import { formatNumber, humanize } from './format.js';
import { icon } from './icons.js';

const STATES = {
  PENDING: ['Ready', 'info'],
  STARTED: ['Running', 'accent'],
  RETRY: ['Retrying', 'warning'],
  SCHEDULED: ['Scheduled', 'neutral'],
  WAITING: ['Waiting', 'info'],
  DEAD_LETTERED: ['Dead letter', 'error'],
  SUCCESS: ['Succeeded', 'success'],
  FAILURE: ['Failed', 'error'],
};

export const href = (page, parameters) => `#/${page}${queryString(parameters)}`;
export const link = (page, parameters, ...text) => h('a', { href: href(page, parameters) }, text);
export const queueLink = (name) => link('queue', { name }, name);
export const taskName = (name) => name || '(no name)';
export const pill = (text, tone = 'neutral') => h(`span.pill.${tone}`, text);
export const stateName = (state) => STATES[state]?.[0] ?? humanize(state);
export const statePill = (state, throttled) => (throttled ? pill('Throttled', 'warning') : pill(stateName(state), STATES[state]?.[1]));
export const formatCount = (value) => (value ? formatNumber(value) : h('span.faint', '0'));
export const twoLines = (primary, secondary) => h('div.two-lines', h('div.primary-line', primary), secondary && h('div.secondary-line', secondary));
export const progressBar = (value, max, label) => h('progress', { value, max, 'aria-label': label });
export const hiddenValue = () => h('span.hidden-value', { title: 'See management.endpoint.chicory.show-values' }, icon('lock'), 'Hidden');

/** Task data, or a mark that it is hidden. */
export const sensitiveValue = (value, format = (text) => text) => (!value ? null : session.values ? format(value) : hiddenValue());

export const button = (label, onclick, tone = 'neutral') => h(`button.button.${tone}`, { type: 'button', onclick }, label);

/** Buttons that change something. A read-only endpoint has none. */
export const actionButtons = (...buttons) => session.actions && h('div.actions', buttons);

export function pageHeader(title, { description, back, badge, controls } = {}) {
  return h('header.page-header',
    h('div.page-titles',
      back && h('a.back-link', { href: href(back[0]) }, icon('back'), back[1]),
      h('div.title', h('h1', title), badge),
      description && h('p.description', description)),
    controls);
}

export function card(title, body, controls) {
  return h('section.card', { key: title }, title && h('header', h('h2', title), controls), body);
}

export const cardBody = (...children) => h('div.card-body', children);

export function emptyState(iconName, title, ...text) {
  return h('div.empty-state', h('span.empty-state-icon', icon(iconName)), h('h2', title), h('p', text));
}

export function definitionList(entries) {
  return h('dl.definition-list', entries.filter(([, value]) => value != null && value !== false)
    .map(([name, value]) => h('div', { key: name }, h('dt', name), h('dd', value))));
}

/** Columns are [title, cell, class]; a false one is left out. On a narrow screen each row becomes a card. */
export function table(rows, key, allColumns) {
  const columns = allColumns.filter(Boolean);
  const title = (text, className) => (className === 'col-actions' ? h('span.visually-hidden', text) : text);
  return h('div.table', h('table',
    h('thead', h('tr', columns.map(([text, , className]) => h('th', { scope: 'col', class: className }, title(text, className))))),
    h('tbody', rows.map((row) => h('tr', { key: key(row) }, columns.map(([text, cell, className]) =>
      h('td', { class: className, 'data-label': typeof text === 'string' && text }, cell(row))))))));
}

export function statTiles(entries) {
  return h('div.tiles', entries.map(({ label, value, note, to, tone }) =>
    h('a.tile', { href: to, key: label }, h('span.label', label), h('strong', { class: tone }, formatNumber(value)), h('span.note', note))));
}

/** Links for a listing that goes by cursor, so that each page has an address. */
export function pagination(page, parameters, next) {
  return Boolean(parameters.after || next) && h('footer.card-footer',
    parameters.after && h('a.button', { href: href(page, { ...parameters, after: null }) }, 'First page'),
    next && h('a.button', { href: href(page, { ...parameters, after: next }) }, 'Next page'));
}
