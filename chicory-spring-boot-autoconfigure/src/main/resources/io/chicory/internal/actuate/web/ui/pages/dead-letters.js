import { confirm } from '../act.js';
import { get, session } from '../api.js';
import { h } from '../dom.js';
import { number, plural, simpleName, sum, time } from '../format.js';
import { actions, button, card, empty, heading, link, table, taskName } from '../parts.js';

/** Buttons for the dead letters that `which` chooses, and `what` describes. */
export function bulkActions(queue, which, what, suffix = '') {
  const ask = (action, label, tone, text, done) => () => confirm({
    title: `${label} ${what}?`,
    text,
    label,
    tone,
    path: `/queues/${encodeURIComponent(queue)}/dead-letters`,
    body: { action, ...which },
    done: ({ changed }) => `${done} ${plural(changed, 'dead letter')}`,
  });
  return actions(
    button(`Replay${suffix}`, ask('replay', 'Replay', 'primary', `Each goes back to ${queue}, with all its retries.`, 'Replayed')),
    button(`Delete${suffix}`, ask('delete', 'Delete', 'danger', 'What is deleted can never be replayed.', 'Deleted'), 'risky'));
}

export const describeGroup = (name, errorType) => `every ${taskName(name)} that failed with ${simpleName(errorType)}`;

function queueCard({ name: queue, deadLetters, groups }) {
  const which = (group) => ({ name: group.taskName, errorType: group.errorType });
  const grouped = sum(groups, 'count');
  return card(queue, [
    table(groups, (group) => `${group.taskName} ${group.errorType}`, [
      ['Task', (group) => link('dead-letter-group', { queue, ...which(group) }, taskName(group.taskName)), 'lead third'],
      ['Error', (group) => h('span', { title: group.errorType }, simpleName(group.errorType)), 'half'],
      ['Count', (group) => h('strong', number(group.count)), 'figure'],
      ['Latest', (group) => time(group.lastFailedAt), 'figure'],
      session.actions && ['Actions', (group) => bulkActions(queue, which(group), describeGroup(group.taskName, group.errorType)), 'tools'],
    ]),
    grouped < deadLetters && h('footer.more', `These are the oldest ${number(grouped)} of ${number(deadLetters)}. An action covers the newer ones too.`),
  ], bulkActions(queue, { all: true }, `all dead letters in ${queue}`, ' all'));
}

export default ({ queue }, { refresh }) => ({
  title: 'Dead letters',
  section: 'dead-letters',
  costly: true,
  async load() {
    const { queues } = await get('/queues');
    return Promise.all(queues.filter((each) => each.deadLetters && (!queue || each.name === queue))
      .map(async (each) => ({ ...each, ...(await get(`/queues/${each.name}/dead-letter-groups`)) })));
  },
  view: (queues) => [
    heading('Dead letters', {
      about: [`Tasks that failed for good${queue ? ` in ${queue}` : ''}, by task and error. `, queue && link('dead-letters', {}, 'Show all queues')],
      tools: button('Refresh', refresh),
    }),
    queues.length ? queues.map(queueCard) : card('', empty('done', 'No dead letters', 'A task that uses up its retries is kept here, so that you can replay it.')),
  ],
});
