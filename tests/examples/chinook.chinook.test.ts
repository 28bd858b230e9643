import { chinookScript } from '../support/chinook';
import { runExample } from '../support/run-example';
import { targets, useDatabase } from '../support/targets';

const REPORT = `Album: 347
Artist: 275
Customer: 59
Employee: 8
Genre: 25
Invoice: 412
InvoiceLine: 2240
MediaType: 5
Playlist: 18
PlaylistTrack: 8715
Track: 3503
Rows: 15607 in 11 tables
Tracks with a ? in the name: 14
Invoice total: 2328.60
Top genres: Rock 826.65, Latin 382.14, Metal 261.36
`;

describe.each(targets)('the Chinook example on $name', (target) => {
  const db = useDatabase(target);
  const run = () => {
    const isOdbc = target.name.startsWith('odbc-');
    const engine = target.database === 'sqlite' && !isOdbc ? ['--engine', target.name] : [];
    const args = [chinookScript(target.database), (isOdbc ? 'odbc:' : '') + db.address, ...engine];
    return runExample('examples/chinook.ts', args, { mayFail: true });
  };

  test('prints the known figures, and does not load twice', async () => {
    expect(await run()).toMatchObject({ stdout: REPORT, status: 0 });
    expect(await run()).toMatchObject({ stderr: expect.stringContaining('already holds Chinook'), status: 1 });
  });
});
