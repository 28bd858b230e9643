import { query, queryOne, sql, t } from 'hdbc';
import { connectTarget, type TargetName } from '../../support/targets';

const NAMES = ['__proto__', '"}); throw 1; //', '\\\u2028${x}', 'constructor'];

async function main([target, address]: string[]) {
  await using conn = await connectTarget(target as TargetName, address);
  const columns = sql.join(NAMES.map((name, at) => sql`${at} AS ${sql.id(name)}`));
  const row = await queryOne(conn, sql`SELECT ${columns}`, Object.fromEntries(NAMES.map((name) => [name, t.int])));
  const error = await query(conn, 'SELECT NULL AS n', { n: t.int }).catch(({ message }) => message);
  console.log(JSON.stringify({ entries: Object.entries(row), error }));
}

void main(process.argv.slice(2));
