// Provides the UI components that pages share, such as links, status pills, cards and tables. A `tone` is the
// name of a CSS class that sets the colour.
import { queryString, session } from './api.js';
import { h } from './dom.js';
import { formatNumber, humanize } from './format.js';
import { icon } from './icons.js';

/** The label and the tone of each task state. */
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
export const countCell = (value) => (value ? formatNumber(value) : h('span.faint', '0'));
export const twoLines = (primary, secondary) => h('div.two-lines', h('div.primary-line', primary), secondary && h('div.secondary-line', secondary));
export const progressBar = (value, max, label) => h('progress', { value, max, 'aria-label': label });
export const hiddenValue = () => h('span.hidden-value', { title: 'See management.endpoint.chicory.show-values' }, icon('lock'), 'Hidden');

/** Returns a submit handler that opens a page with the form's values as its parameters. */
export function navigateOnSubmit(page, refresh) {
  return (event) => {
    event.preventDefault();
    const address = href(page, Object.fromEntries([...new FormData(event.target)].filter(([, value]) => value)));
    // An unchanged hash fires no hashchange event.
    if (address === location.hash) refresh();
    location.hash = address;
  };
}

/** Formats task data, or shows "Hidden" if the user may not see task data. */
export const sensitiveValue = (value, format = (text) => text) => (!value ? null : session.values ? format(value) : hiddenValue());

export const button = (label, onclick, tone = 'neutral') => h(`button.button.${tone}`, { type: 'button', onclick }, label);

/** Groups buttons that change something. Renders nothing if the endpoint is read-only. */
export const actionButtons = (...buttons) => session.actions && h('div.actions', buttons);

/** Renders a page's title. `back` is the [page, label] of a link above the title. */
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

/**
 * Renders a table. `key` returns a row's identity. Each column is [title, function that renders a row's cell,
 * CSS class], and a falsy column is left out. On a narrow screen each row becomes a card.
 */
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

/** Renders the paging links of a list. The cursor is kept in the URL, so each page can be bookmarked. */
export function pagination(page, parameters, next) {
  return Boolean(parameters.after || next) && h('footer.card-footer',
    parameters.after && h('a.button', { href: href(page, { ...parameters, after: null }) }, 'First page'),
    next && h('a.button', { href: href(page, { ...parameters, after: next }) }, 'Next page'));
}
