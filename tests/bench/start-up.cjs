// Prints the milliseconds that a new process takes to load a library and connect. Arguments: library, address.
const [library, address] = process.argv.slice(2);

const viaHdbc = async (entry, name, options) => {
  require('hdbc');
  const conn = await require(entry)[name](address, options);
  return () => conn.disconnect();
};

const CONNECT = {
  'hdbc on pg': () => viaHdbc('hdbc/postgresql', 'connectPostgreSQL'),
  'hdbc on better-sqlite3': () => viaHdbc('hdbc/sqlite3', 'connectSqlite3', { engine: 'better-sqlite3' }),
  async pg() {
    const client = new (require('pg').Client)(address);
    await client.connect();
    return () => client.end();
  },
  async 'better-sqlite3'() {
    const db = new (require('better-sqlite3'))(address);
    return () => db.close();
  },
};

const start = performance.now();
void CONNECT[library]().then((close) => {
  console.log(performance.now() - start);
  return close();
});
