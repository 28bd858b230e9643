import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { conformanceCases, type Feature } from 'hdbc/conformance';
import { FEATURES } from '../../../lib/conformance/features';
import { targets, useDatabase } from '../../support/targets';

// The matrix in the docs is each target's declaration, and the kit fails a declaration that is too long or too short.
const page = readFileSync(join(__dirname, '../../../docs/conformance.md'), 'utf8');
const [header, , ...matrix] = page
  .slice(page.indexOf('| Feature'))
  .split('\n\n')[0]
  .trim()
  .split('\n')
  .map((line) => line.split('|').map((cell) => cell.trim().replaceAll('`', '')));

test('the matrix has a row for every feature, and every cell says yes or refused', () => {
  expect(matrix.map((row) => row[1])).toEqual(FEATURES);
  expect(new Set(matrix.flatMap((row) => row.slice(3, -1)))).toEqual(new Set(['yes', 'refused']));
});

for (const target of targets) {
  describe(target.name, () => {
    const database = useDatabase(target);
    const column = header.indexOf(target.name);
    const cannot = matrix.filter((row) => row[column] === 'refused').map((row) => row[1] as Feature);

    test('has a column in the matrix', () => expect(column).toBeGreaterThan(2));

    for (const { name, run } of conformanceCases((options) => database.connect(options), { cannot })) {
      test(name, async () => {
        const { status, refused } = await run();
        expect(status).toBe(refused === undefined ? 'passed' : 'skipped');
      });
    }

    test('the kit leaves no table behind', async () => {
      expect(await (await database.connect()).getTables()).toEqual([]);
    });
  });
}
