import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT, runExample } from '../support/run-example';
import { targetNamed, targets } from '../support/targets';
import { Project } from './project';

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].map((page) => {
  const text = readFileSync(join(ROOT, page), 'utf8');
  // The blocks of a page make one program.
  const code = Array.from(text.matchAll(/^```ts\n(.*?)^```$/gms), ([, block]) => block).join('\n');
  return { page, text, code, file: `${page.replace(/\W/g, '-')}.mts` };
});
const programs = pages.filter(({ code }) => code !== '');

test.each(pages)('the links of $page lead somewhere', ({ page, text }) => {
  const anchorsOf = (file: string) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = Array.from(text.replace(/^```.*?^```$/gms, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g));
  const broken = links.filter(([, path, anchor]) => {
    const file = path === '' ? join(ROOT, page) : join(ROOT, dirname(page), path);
    return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page', () => {
  expect(
    pages
      .slice(1)
      .filter(({ page }) => !pages[0].text.includes(`(${page})`))
      .map(({ page }) => page),
  ).toEqual([]);
});

const hasServers = ['pg', 'odbc-mariadb'].every((name) => targets.some((target) => target.name === name));

// Only a run narrowed with HDBC_TARGETS lacks them.
(hasServers ? describe : describe.skip)('the code of the manual', () => {
  test('compiles under strict', async () => {
    const project = new Project()
      .link('hdbc', '@types/node')
      .write(Object.fromEntries(programs.map(({ file, code }) => [file, code])));
    const options = ['--strict', '--noEmit', '--module', 'node16', '--target', 'es2022', '--types', 'node'];
    expect(
      await project.tool('tsc', [...options, ...programs.map(({ file }) => file)]).finally(() => project.remove()),
    ).toBe('');
  }, 180_000);

  test.each(programs)('runs without a warning: $page', async ({ text, file, code }) => {
    const project = new Project().link('hdbc', 'better-sqlite3').write({ [file]: code });
    const [postgres, mariadb] = await Promise.all([
      targetNamed('pg').createDatabase(),
      targetNamed('odbc-mariadb').createDatabase(),
    ]);
    const url = new URL(postgres.address);
    const env = {
      ...{ DATABASE_URL: postgres.address, ODBC_CONNECTION: mariadb.address },
      ...{
        PGHOST: url.hostname,
        PGPORT: url.port,
        PGUSER: url.username,
        PGPASSWORD: url.password,
        PGDATABASE: url.pathname.slice(1),
      },
    };
    try {
      // The conformance kit provokes one warning on purpose, as its page says.
      const nodeArgs = text.includes('await checkConformance(') ? ['--disable-warning=HDBC_UNCOMMITTED'] : [];
      expect((await runExample(join(project.path, file), [], { cwd: project.path, env, nodeArgs })).stderr).toBe('');
    } finally {
      project.remove();
      await Promise.all([postgres.drop(), mariadb.drop()]);
    }
  });
});
