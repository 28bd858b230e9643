import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { typeErrors } from '../codegen/compile';

it('infers the types of entities and loads, and rejects what cannot work', () => {
  const code = readFileSync(join(__dirname, 'types.fixture.ts'), 'utf8').replace('./model', './lib/entity/model');
  expect(typeErrors({ fixture: code })).toEqual([]);
});
