// Renders the Limits page, which shows each rate or concurrency limit and how much of it each limit key uses,
// and pauses a key or gives it numbers of its own.
import { confirmAction, formField, performAction } from '../actions.js';
import { get, session } from '../api.js';
import {
  actionButtons, button, card, cardBody, countCell, emptyState, link, navigateOnSubmit, pageHeader, pill,
  progressBar, queueLink, sensitiveValue, table, twoLines,
} from '../components.js';
import { h } from '../dom.js';
import { formatDuration, formatNumber, relativeTime } from '../format.js';

const NO_KEY = 'Calls without a key';

const withoutEmptyValues = (object) => Object.fromEntries(Object.entries(object ?? {}).filter(([, value]) => value));

/** Returns the numbers that apply to a key: those of its own rule, and otherwise the limit's. */
const numbersOf = (limit, key) => ({ ...limit, ...withoutEmptyValues(key.rule) });

function describeNumbers({ rate, cost, per, concurrency }) {
  return [
    rate && `${formatNumber(rate)} starts in ${formatDuration(per)}`,
    cost && `a cost of ${formatNumber(cost)} in ${formatDuration(per)}`,
    concurrency && `${formatNumber(concurrency)} at once`,
  ].filter(Boolean).join(', ') || 'no bound';
}

function editNumbers(limit, { key, rule }) {
  const field = (label, name, attributes = { type: 'number', min: 1 }) =>
    formField(label, h('input', { name, value: rule?.[name], autocomplete: 'off', ...attributes }));
  confirmAction({
    title: 'Give this key its own numbers?',
    text: `${key || NO_KEY}: a field that you leave empty stays as ${limit.name} has it, which is ${describeNumbers(limit)}.`,
    label: 'Set numbers',
    tone: 'primary',
    fields: [field('Rate', 'rate'), field('Cost', 'cost'), field('Period', 'per', { placeholder: 'Such as 30s' }), field('Concurrency', 'concurrency')],
    readFields: withoutEmptyValues,
    path: `/limits/${limit.name}`,
    body: { action: 'set-limit', key },
    successMessage: () => "Set the key's numbers",
  });
}

function keyButtons(limit, key) {
  const actionButton = (label, action, message) =>
    button(label, () => performAction(`/limits/${limit.name}`, { action, key: key.key }, () => message));
  return actionButtons(
    !key.paused && actionButton('Pause', 'pause-key', 'Paused the key'),
    (key.paused || key.pausedUntil) && actionButton('Resume', 'resume-key', 'Resumed the key'),
    button('Edit', () => editNumbers(limit, key)),
    key.rule && button('Reset', () => confirmAction({
      title: "Give this key the limit's numbers again?",
      text: `${key.key || NO_KEY} will have ${describeNumbers(limit)}, in place of ${describeNumbers(numbersOf(limit, key))}.`,
      label: 'Reset',
      path: `/limits/${limit.name}`,
      body: { action: 'clear-limit', key: key.key },
      successMessage: () => "Reset the key's numbers",
    })));
}

function keyCell(limit, key) {
  const name = sensitiveValue(key.key, (limitKey) => link('tasks', { queue: limit.queue, limitKey }, limitKey)) ?? NO_KEY;
  return twoLines(name, key.rule && `Its own numbers: ${describeNumbers(numbersOf(limit, key))}`);
}

const pauseCell = (key) => (key.paused ? pill('Paused', 'warning')
  : key.pausedUntil && twoLines(pill('Paused', 'warning'), ['Ends ', relativeTime(key.pausedUntil)]));

/** Builds a column for each bound that some row has. `numbers` and `usage` read a row's bounds and its use of them. */
function usageColumns(rows, numbers, usage) {
  return [['Running', 'running', 'concurrency'], ['Starts', 'calls', 'rate'], ['Cost', 'cost', 'cost']]
    .filter(([, , bound]) => rows.some((row) => numbers(row)[bound] > 0))
    .map(([title, field, bound]) => [title, (row) => {
      const [used, maximum] = [usage(row)[field], numbers(row)[bound]];
      return maximum > 0 && h('div.gauge', progressBar(used, maximum, title), `${formatNumber(used)} / ${formatNumber(maximum)}`);
    }]);
}

const totalTable = (total) => table([total], () => 'total', [
  ['Total', () => twoLines('All keys together', describeNumbers(total)), 'col-primary col-name'],
  ...usageColumns([total], () => total, () => total.usage),
]);

const keyTable = (limit) => table(limit.keys, (key) => session.values && key.key, [
  ['Key', (key) => keyCell(limit, key), 'col-primary col-name'],
  limit.keys.some((key) => key.paused || key.pausedUntil) && ['State', pauseCell],
  ...usageColumns(limit.keys, (key) => numbersOf(limit, key), (key) => key),
  ['Throttled', (key) => countCell(key.throttled), 'col-numeric'],
  // An action names its key, which the page does not know while task data is hidden.
  session.actions && session.values && ['Actions', (key) => keyButtons(limit, key), 'col-actions'],
]);

function limitCard(limit) {
  return card(limit.name, [
    cardBody(h('p.description', `For each key: ${describeNumbers(limit)}. In `, queueLink(limit.queue), '.',
      limit.pausedUntil && [' Its pause ends ', relativeTime(limit.pausedUntil), '.'])),
    limit.total && totalTable(limit.total),
    limit.keys.length > 0 && keyTable(limit),
  ], limit.pausedUntil ? pill('Paused', 'warning')
    : limit.throttled ? pill(`${formatNumber(limit.throttled)} throttled`, 'warning') : pill('None throttled', 'success'));
}

/** Loads the limits. With a `key`, each limit lists only that key, whether or not it is in use. */
async function loadLimits(key) {
  const { limits } = await get('/limits');
  return key ? Promise.all(limits.map(({ name }) => get(`/limits/${name}`, { key }))) : limits;
}

export default ({ key }, { refresh }) => ({
  title: 'Limits',
  section: 'limits',
  load: () => loadLimits(key),
  view: (limits) => [
    pageHeader('Limits', {
      description: "The limits on this application's tasks, and the keys that they hold back.",
      controls: session.values && limits.length > 0 && h('form.id-lookup', { onsubmit: navigateOnSubmit('limits', refresh) },
        h('input', { name: 'key', value: key, placeholder: 'Limit key', 'aria-label': 'Limit key', autocomplete: 'off' }),
        h('button.button', 'Find')),
    }),
    limits.length ? limits.map(limitCard) : card('', emptyState('limits', 'No limits', 'Define one under chicory.limits, and name it in a task.')),
  ],
});
