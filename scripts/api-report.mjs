// npm run api: rewrites api/hdbc.api.md, the public declarations of every entry point. With --check it only compares.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { build } from './setup/build.mjs';
import { fail, ROOT } from './setup/commands.mjs';

await build();
const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const scratch = join(ROOT, 'dist/api-scratch');
mkdirSync(scratch, { recursive: true });
mkdirSync(join(ROOT, 'api'), { recursive: true });

// One module with a namespace for each entry point, so that a type that they share is reported once.
const namespaces = Object.entries(exports).flatMap(([entry, file]) => {
  const name = `hdbc${entry.slice(1).replace('/', '_')}`;
  return file.endsWith('.js')
    ? `import * as ${name} from '${file.replace('./dist', '..')}';\nexport { ${name} };\n`
    : [];
});
writeFileSync(join(scratch, 'all.d.ts'), namespaces.join(''));

const silent = { default: { logLevel: 'none' } };
const config = ExtractorConfig.prepare({
  packageJsonFullPath: join(ROOT, 'package.json'),
  configObject: {
    projectFolder: ROOT,
    mainEntryPointFilePath: join(scratch, 'all.d.ts'),
    newlineKind: 'lf',
    compiler: {
      overrideTsconfig: {
        compilerOptions: { module: 'node16', target: 'es2022', types: ['node'], skipLibCheck: true },
      },
    },
    // Types that are reachable but not exported are part of the contract too.
    apiReport: {
      enabled: true,
      reportFileName: 'hdbc',
      reportFolder: join(ROOT, 'api'),
      reportTempFolder: scratch,
      includeForgottenExports: true,
    },
    messages: { compilerMessageReporting: silent, extractorMessageReporting: silent, tsdocMessageReporting: silent },
  },
});

const localBuild = !process.argv.includes('--check');
const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
const { errorCount, apiReportChanged } = Extractor.invoke(config, { localBuild, messageCallback });
rmSync(scratch, { recursive: true });
if (errorCount > 0 || (apiReportChanged && !localBuild)) {
  fail('the API differs from api/hdbc.api.md; run `npm run api`, and see from the diff that no program breaks');
}
