import { get, session } from '../api.js';
import { h } from '../dom.js';
import { duration, number, time } from '../format.js';
import { card, count, data, empty, heading, meter, padded, pill, queueLink, table } from '../parts.js';

function rule({ rate, cost, per, concurrency }) {
  return [
    rate && `${number(rate)} starts in ${duration(per)}`,
    cost && `a cost of ${number(cost)} in ${duration(per)}`,
    concurrency && `${number(concurrency)} at once`,
  ].filter(Boolean).join(', ');
}

function limitCard(limit) {
  const use = (title, field, bound) => bound > 0 && [title, (key) => h('div.gauge', meter(key[field], bound, title), `${number(key[field])} / ${number(bound)}`)];
  return card(limit.name, [
    padded(h('p.about', `For each key: ${rule(limit)}. In `, queueLink(limit.queue), '.', limit.pausedUntil && [' Its pause ends ', time(limit.pausedUntil), '.'])),
    limit.keys.length > 0 && table(limit.keys, (key) => session.values && key.key, [
      ['Key', (key) => data(key.key) ?? 'Calls without a key', 'lead third'],
      use('Running', 'running', limit.concurrency),
      use('Starts', 'calls', limit.rate),
      use('Cost', 'cost', limit.cost),
      ['Throttled', (key) => count(key.throttled), 'figure'],
    ]),
  ], limit.pausedUntil ? pill('Paused', 'warn') : limit.throttled ? pill(`${number(limit.throttled)} throttled`, 'warn') : pill('None throttled', 'good'));
}

export default () => ({
  title: 'Limits',
  section: 'limits',
  load: () => get('/limits'),
  view: ({ limits }) => [
    heading('Limits', { about: "The limits on this application's tasks, and the keys that they hold back." }),
    limits.length ? limits.map(limitCard) : card('', empty('limits', 'No limits', 'Define one under chicory.limits, and name it in a task.')),
  ],
});
