import { connectSqlite3 } from 'hdbc/sqlite3';

void connectSqlite3(':memory:').then(async (conn) => {
  await conn.run('CREATE TABLE item (n INTEGER)');
  if (process.argv[2] === 'commit') await conn.commit();
});
