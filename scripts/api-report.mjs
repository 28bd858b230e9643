// npm run api: rewrites api/, the public declarations of each entry point. With --check it only compares.
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { build } from './setup/build.mjs';
import { fail, ROOT } from './setup/commands.mjs';

await build();
const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const entries = Object.entries(exports)
  .filter(([, file]) => file.endsWith('.js'))
  .map(([entry, file]) => ({
    name: `hdbc${entry.slice(1).replace('/', '-')}`,
    types: join(ROOT, file.replace(/js$/, 'd.ts')),
  }));
const scratch = mkdtempSync(join(tmpdir(), 'hdbc-api-'));
mkdirSync(join(ROOT, 'api'), { recursive: true });

const silent = { default: { logLevel: 'none' } };
const configs = entries.map(({ name, types }) =>
  ExtractorConfig.prepare({
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'node16', target: 'es2022', types: ['node'], skipLibCheck: true },
        },
      },
      // Types that are reachable but not exported are part of the contract too.
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: join(ROOT, 'api'),
        reportTempFolder: scratch,
        includeForgottenExports: true,
      },
      messages: { compilerMessageReporting: silent, extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  }),
);

const compilerState = CompilerState.create(configs[0], { additionalEntryPoints: entries.map(({ types }) => types) });
const localBuild = !process.argv.includes('--check');
const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
const results = configs.map((config) => Extractor.invoke(config, { compilerState, localBuild, messageCallback }));
rmSync(scratch, { recursive: true });

const changed = entries.filter((_, at) => results[at].errorCount > 0 || (results[at].apiReportChanged && !localBuild));
if (changed.length > 0) {
  fail(
    `the API of ${changed.map(({ name }) => name).join(', ')} differs from api/; if no program breaks by that, run: npm run api`,
  );
}
