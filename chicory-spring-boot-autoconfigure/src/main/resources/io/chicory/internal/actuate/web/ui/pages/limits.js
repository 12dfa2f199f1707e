// Renders the Limits page, which shows each rate or concurrency limit and how much of it each limit key uses.
import { get, session } from '../api.js';
import { card, cardBody, countCell, emptyState, pageHeader, pill, progressBar, queueLink, sensitiveValue, table } from '../components.js';
import { h } from '../dom.js';
import { formatDuration, formatNumber, relativeTime } from '../format.js';

function describeLimit({ rate, cost, per, concurrency }) {
  return [
    rate && `${formatNumber(rate)} starts in ${formatDuration(per)}`,
    cost && `a cost of ${formatNumber(cost)} in ${formatDuration(per)}`,
    concurrency && `${formatNumber(concurrency)} at once`,
  ].filter(Boolean).join(', ');
}

function limitCard(limit) {
  const usageColumn = (title, field, maximum) => maximum > 0 &&
    [title, (key) => h('div.gauge', progressBar(key[field], maximum, title), `${formatNumber(key[field])} / ${formatNumber(maximum)}`)];
  return card(limit.name, [
    cardBody(h('p.description', `For each key: ${describeLimit(limit)}. In `, queueLink(limit.queue), '.',
      limit.pausedUntil && [' Its pause ends ', relativeTime(limit.pausedUntil), '.'])),
    limit.keys.length > 0 && table(limit.keys, (key) => session.values && key.key, [
      ['Key', (key) => sensitiveValue(key.key) ?? 'Calls without a key', 'col-primary col-name'],
      usageColumn('Running', 'running', limit.concurrency),
      usageColumn('Starts', 'calls', limit.rate),
      usageColumn('Cost', 'cost', limit.cost),
      ['Throttled', (key) => countCell(key.throttled), 'col-numeric'],
    ]),
  ], limit.pausedUntil ? pill('Paused', 'warning')
    : limit.throttled ? pill(`${formatNumber(limit.throttled)} throttled`, 'warning') : pill('None throttled', 'success'));
}

export default () => ({
  title: 'Limits',
  section: 'limits',
  load: () => get('/limits'),
  view: ({ limits }) => [
    pageHeader('Limits', { description: "The limits on this application's tasks, and the keys that they hold back." }),
    limits.length ? limits.map(limitCard) : card('', emptyState('limits', 'No limits', 'Define one under chicory.limits, and name it in a task.')),
  ],
});
