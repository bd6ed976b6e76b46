import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import type { Diagnosis, ExecResult, FtpSwitch } from '#contracts';
import { Api, route } from '../../api.ts';
import { EXIT_FAILED } from '../../exit.ts';
import { confirm } from '../../options.ts';
import { print, printJson, shellWord, warn } from '../../output.ts';

function printDiagnosis(name: string, { ok, checks }: Diagnosis): void {
  for (const { step, status, detail, cure, command } of checks) {
    print(`${(status === 'failed' ? 'FAILED' : status).padEnd(9)}${step.padEnd(10)}${detail}`);
    if (cure) print(`${'Fix: '.padStart(24)}${cure}`);
    if (command) print(`${'Run: '.padStart(24)}${command.replaceAll('NAME', () => shellWord(name))}`);
  }
  print();
  print(
    ok
      ? `No step failed for ${name}.`
      : `${name} is not ready. --report FILE writes a report to attach to a bug.`,
  );
}

export function registerCare(cameras: Command): void {
  cameras
    .command('doctor <name>')
    .description('check that a camera is ready for deployments, and say what to fix')
    .option('--report <file>', 'also write a report for a bug, without logins, addresses and serials')
    .option('--json')
    .action(async (name: string, { report, json }: { report?: string; json?: boolean }) => {
      const diagnosis = await Api.connect().post<Diagnosis>(route`cameras/${name}/doctor`);
      if (report !== undefined) await writeFile(report, `${JSON.stringify(diagnosis.report, null, 2)}\n`);
      if (json) printJson(diagnosis);
      else printDiagnosis(name, diagnosis);
      if (report !== undefined) warn(`The report is in ${report}.`);
      if (!diagnosis.ok) process.exitCode = EXIT_FAILED;
    });

  cameras
    .command('enable-ftp <name>')
    .description("enable a camera's FTP server")
    .option('--json')
    .action(async (name: string, { json }: { json?: boolean }) => {
      await confirm(`FTP sends the password unencrypted. Enable it for ${name}?`);
      const result = await Api.connect().post<FtpSwitch>(route`cameras/${name}/enable-ftp`);
      if (json) printJson(result);
      else print(result.changed ? 'FTP is now on.' : 'FTP was on already.');
    });

  cameras
    .command('exec <name> <path>')
    .description('run a file that is on a camera (admins only)')
    .option('--json')
    .action(async (name: string, path: string, { json }: { json?: boolean }) => {
      const result = await Api.connect().post<ExecResult>(route`cameras/${name}/exec`, { path });
      if (json) printJson(result);
      else
        print(
          result.answer.replaceAll('\r\n', '\n').trimEnd() ||
            'The camera accepted the command, and gave no output.',
        );
    });
}
