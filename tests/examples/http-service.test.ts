import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { spawnExample } from '../support/run-example';
import { targets, useDatabase } from '../support/targets';

describe.each(targets.filter(({ name }) => name === 'pg' || name === 'better-sqlite3'))(
  'the HTTP service on $name',
  (target) => {
    const database = useDatabase(target);
    let service: ChildProcessWithoutNullStreams;
    let origin: string;
    let errors = '';

    async function call(method: string, path: string, body?: unknown) {
      const response = await fetch(origin + path, {
        method,
        body: typeof body === 'string' ? body : JSON.stringify(body),
      });
      return [response.status, JSON.parse((await response.text()) || 'null')];
    }

    beforeAll(async () => {
      service = spawnExample('examples/http-service.ts', [database.address, '0']);
      service.stderr.on('data', (chunk) => (errors += chunk));
      const [line] = await Promise.race([once(service.stdout, 'data'), once(service, 'close')]);
      if (service.exitCode !== null) throw new Error(errors);
      origin = /http:\S+/.exec(String(line))![0];
    });
    afterAll(() => void service.kill('SIGKILL'));

    it('creates, reads, changes and deletes a list with its tasks', async () => {
      const task = { id: 1, listId: 1, text: 'Pack', done: false };
      const list = { id: 1, title: 'Trip', tasks: [task] };
      expect(
        await call('POST', '/lists', { id: 7, title: 'Trip', tasks: [{ id: 8, text: 'Pack', admin: true }] }),
      ).toEqual([201, list]);
      expect(await call('GET', '/lists/1')).toEqual([200, list]);
      expect(await call('PATCH', '/tasks/1', { done: true })).toEqual([200, { ...task, done: true }]);
      expect(await call('DELETE', '/lists/1')).toEqual([204, null]);
      expect((await call('PATCH', '/tasks/1', { done: true }))[0]).toBe(404);
      expect((await call('GET', '/lists/1'))[0]).toBe(404);
    });

    it('keeps nothing of a request that fails halfway', async () => {
      const [status, { error }] = await call('POST', '/lists', {
        title: 'Shop',
        tasks: [{ text: 'Milk' }, { text: 5 }],
      });
      expect([status, error]).toEqual([400, expect.stringContaining('text')]);
      expect((await call('POST', '/lists', { title: 'Shop' }))[0]).toBe(201);
    });

    it('answers 400 to a body that it cannot use', async () => {
      for (const body of ['{', {}, { title: 'x', tasks: 1 }, { title: 'x'.repeat(200_000) }]) {
        expect((await call('POST', '/lists', body))[0]).toBe(400);
      }
    });

    it('lets one of many simultaneous requests have a title', async () => {
      const replies = await Promise.all(Array.from({ length: 20 }, () => call('POST', '/lists', { title: 'Race' })));
      expect(replies.map(([status]) => status).sort()).toEqual([201, ...Array(19).fill(409)]);
    });

    it('closes its pool and ends when told to', async () => {
      service.kill('SIGTERM');
      expect([...(await once(service, 'close')), errors]).toEqual([0, null, '']);
    });
  },
);
