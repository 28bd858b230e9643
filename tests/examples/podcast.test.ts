import { runExample } from '../support/run-example';
import { targetNamed, useDatabase } from '../support/targets';

const podcast = (...args: string[]) => runExample('examples/podcast.ts', args, { mayFail: true });

test('without arguments it gives a demonstration', async () => {
  const { stdout, status } = await podcast();
  expect(stdout).toMatch(/Episode 2, 2031-05-13T18:00:00Z\n {2}Topics: Transactions, Pools\n[^]*Episode 1[^]*Usage/);
  expect(status).toBe(0);
});

describe('with episodes added by earlier runs', () => {
  const db = useDatabase(targetNamed('sqlite3'));
  const run = (line: string, ...more: string[]) => podcast(...line.split(' '), ...more, '--db', db.address);
  beforeAll(async () => {
    await run('add --number 1 --start 2031-05-06T20:00+02:00 --topic Types --guest B --topic', "Why? It's 雪");
    await run('add --number 2 --start 2031-06-01 --topic Arrays');
    await run('add --number 10 --start 2031-05-06T19:00 --topic Pools');
  });

  test('it shows what was added', async () => {
    expect(await run('show --sort number --limit 1')).toEqual({
      stdout: "Episode 1, 2031-05-06T18:00:00Z\n  Topics: Types, Why? It's 雪\n  Guests: B\n",
      stderr: '',
      status: 0,
    });
  });

  test.each([
    ['show', ['2', '10', '1']],
    ['show --sort number --order desc', ['10', '2', '1']],
    ['show --sort topics --limit 2', ['2', '10']],
  ])('%s lists episodes %j', async (line, numbers) => {
    expect((await run(line)).stdout.match(/(?<=Episode )\d+/g)).toEqual(numbers);
  });

  test.each([
    ['add --number 1 --start 2031-07-01', /episode 1 is already scheduled/],
    ['add --number 3 --start 03/04/2031', /--start takes a time such as/],
    ['show --sort 1;DROP', /--sort takes start, number, topics or guests/],
    ['list', /the command is add or show/],
  ])('%s is refused', async (line, message) => {
    expect(await run(line)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  });
});
