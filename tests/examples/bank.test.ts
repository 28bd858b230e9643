import { runExample } from '../support/run-example';
import { targets, useDatabase } from '../support/targets';

const REPORT = `Settled 3 accounts
Marked 1 dormant
Account 10 of Bakery: 999.90 (open)
Account 11 of Bakery: 95.00 (dormant)
Account 12 of Garage: 1200.05 (open)
1. Hill holds 1295.05 in 2 account(s)
2. Harbour holds 999.90 in 1 account(s)
3. Market holds 0.00 in 0 account(s)
At Hill: Bakery (customer), Garage (customer), Manager (employee), Teller (employee)
Longest chain: Director > Manager > Teller
`;

test('the bank prints its report in memory', async () => {
  expect((await runExample('examples/bank.ts')).stdout).toBe(REPORT);
});

for (const target of targets.filter(({ name }) => name === 'pg' || name === 'odbc-mariadb')) {
  describe(target.name, () => {
    const database = useDatabase(target);

    test('the bank prints the same report', async () => {
      const address = (target.name === 'pg' ? '' : 'odbc:') + database.address;
      expect((await runExample('examples/bank.ts', [address])).stdout).toBe(REPORT);
    });
  });
}
