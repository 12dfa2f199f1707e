// BullMQ's side of the trials. It answers the same commands as Trials.java, measured the same way.
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue, QueueEvents, Worker } from 'bullmq';

const NAME = 'orders';
const CONCURRENCY = 64;
const BULK_SIZE = 1000;
const PAUSE_MS = 5;
const TIMEOUT_MS = 180_000;
// On the worker, so that no job has to store it.
const KEPT = { PLAIN: { count: 0 }, RESULT: { age: 3600 } };

const connection = { host: '127.0.0.1', port: Number(process.argv[2]) };
const queue = new Queue(NAME, { connection });

let enqueued = 0;
let backlog = 'PLAIN';

function nextOrder() {
  const number = enqueued++;
  return { number, customer: `customer-${number}`, email: 'someone@example.com', cents: 12950, due: 0 };
}

function perSecond(count, since) {
  return (count * 1000) / (performance.now() - since);
}

async function withWorker(kind, onRun, trial) {
  const worker = new Worker(NAME, async (job) => {
    onRun(job.data);
    return kind === 'PLAIN' ? undefined : job.data.cents;
  }, { connection, concurrency: CONCURRENCY, removeOnComplete: KEPT[kind] });
  try {
    return await trial(worker);
  } finally {
    await worker.close();
  }
}

async function median(millis, sample) {
  await sample();
  for (const warm = performance.now() + millis / 2; performance.now() < warm;) {
    await sample();
  }
  const samples = [];
  for (const end = performance.now() + Number(millis); performance.now() < end;) {
    await sleep(PAUSE_MS);
    samples.push(await sample());
  }
  return samples.sort((one, other) => one - other)[samples.length >> 1];
}

const commands = {
  async clear() {
    enqueued = 0;
    await queue.waitUntilReady();
    return 0;
  },

  waiting: () => queue.getWaitingCount(),

  async bulk(count, kind) {
    backlog = kind;
    const start = performance.now();
    for (let left = Number(count); left > 0; left -= BULK_SIZE) {
      await queue.addBulk(Array.from({ length: Math.min(left, BULK_SIZE) },
        () => ({ name: 'ship', data: nextOrder() })));
    }
    return perSecond(count, start);
  },

  async single(count, callers) {
    const start = performance.now();
    const last = enqueued + Number(count);
    await Promise.all(Array.from({ length: Number(callers) }, async () => {
      while (enqueued < last) {
        await queue.add('ship', nextOrder());
      }
    }));
    return perSecond(count, start);
  },

  drain(count) {
    const ran = new Set();
    let start;
    return withWorker(backlog, (order) => {
      start ??= performance.now();
      ran.add(order.number);
    }, (worker) => new Promise((resolve, reject) => {
      let acknowledged = 0;
      setTimeout(() => reject(new Error(`Only ${acknowledged} were acknowledged`)), TIMEOUT_MS).unref();
      worker.on('completed', () => {
        if (++acknowledged === Number(count)) {
          ran.size === acknowledged ? resolve(perSecond(count, start)) : reject(new Error(`Only ${ran.size} ran`));
        }
      });
    }));
  },

  toStart(millis) {
    let onStart;
    return withWorker('PLAIN', () => onStart(performance.now()), () => median(millis, async () => {
      const started = new Promise((resolve) => { onStart = resolve; });
      const start = performance.now();
      await queue.add('ship', nextOrder());
      return await started - start;
    }));
  },

  async toResult(millis) {
    const events = new QueueEvents(NAME, { connection });
    await events.waitUntilReady();
    try {
      return await withWorker('RESULT', () => {}, () => median(millis, async () => {
        const start = performance.now();
        await (await queue.add('ship', nextOrder())).waitUntilFinished(events);
        return performance.now() - start;
      }));
    } finally {
      await events.close();
    }
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const [verb, ...values] = line.split(' ');
  console.log(`= ${await commands[verb](...values)}`);
}
await queue.close();
