import { asMergeBamError, type ErrorCode } from '../base/support/errors.js';
import { printable } from '../base/support/wording.js';
import { runMerge } from '../run/merge-bam.js';
import type { CohortOptions, InspectOptions, LogLevel } from '../run/options/option-types.js';
import { packageVersion } from '../base/support/package-files.js';
import { parseArguments } from './arguments.js';
import { explainFailure } from './advice/advice.js';
import { misreadWords } from './advice/misread-words.js';
import { refuseHeaderFile } from './advice/other-tools.js';
import { tuneV8 } from './process/tune-v8.js';
import { ProgressBar } from './progress-bar.js';
import { commandLineOf } from './command-line.js';
import type { StopSignals } from './signals.js';
import { shortHelp } from './usage.js';

const enum Status {
  Success = 0,
  Failure = 1,
  WrongCommandLine = 2,
  /** From `--mode inspect`. */
  Findings = 3,
  /** What a shell reports for a program that wrote to a closed pipe. */
  OutputClosed = 141,
}

/** The failures that a mistake in the command line can cause. */
const MAY_BE_MISUSE: readonly ErrorCode[] = [
  'INVALID_OPTION',
  'INVALID_LIST',
  'INVALID_REGION',
  'FILE_NOT_FOUND',
  'IO_ERROR',
];

/** Stderr, shared by the log and the progress bar. */
class Messages {
  readonly bar = process.stderr.isTTY ? new ProgressBar(process.stderr) : undefined;
  showsWholeLog = false;
  private readonly warnings = new Set<string>();

  /** Errors are left to `main`, which prints none for a closed pipe. */
  readonly log = (line: string, level: LogLevel): void => {
    if (level === 'warning') this.warnings.add(line);
    if (level === 'warning' || (level === 'info' && this.showsWholeLog)) this.say(line);
  };

  say(line: string): void {
    this.bar?.erase();
    process.stderr.write(`${line}\n`);
  }

  /** A line that has been shown as a warning is not repeated. */
  readonly error = (message: string): void => {
    for (const line of message.split('\n').map(printable))
      if (!this.warnings.has(`WARNING: ${line}`)) this.say(`ERROR: ${line}`);
  };
}

/** Runs the command, and sets its exit status. */
export async function main(words: readonly string[], stop: StopSignals): Promise<void> {
  tuneV8();
  const messages = new Messages();
  // The run goes on even if standard error has been closed.
  process.stderr.on('error', () => undefined);
  try {
    process.exitCode = await run(words, messages, stop.signal);
  } catch (error) {
    const { code, message } = asMergeBamError(error);
    if (MAY_BE_MISUSE.includes(code)) explainFailure(words, message).forEach(messages.error);
    else if (code !== 'OUTPUT_CLOSED') messages.error(message);
    if (code === 'INVALID_OPTION') messages.say('Run mergeBam -h for the everyday options, or --help for all.');
    const usual = code === 'INVALID_OPTION' ? Status.WrongCommandLine : Status.Failure;
    process.exitCode = code === 'OUTPUT_CLOSED' ? Status.OutputClosed : usual;
  }
  messages.bar?.erase();
  stop.passOn();
}

async function run(words: readonly string[], messages: Messages, signal: AbortSignal): Promise<Status> {
  if (words.length === 0) {
    messages.say(shortHelp().trimEnd());
    return Status.WrongCommandLine;
  }
  if (words[0] === '--get-yargs-completions')
    return print(await (await import('./completion.js')).completionsOf(words));
  const args = parseArguments(words);
  const has = (name: string): boolean => args.some(({ flag }) => flag?.name === name);
  if (has('version')) return print(`mergeBam ${packageVersion()}\n`);
  if (has('help')) refuseHeaderFile(words, args);
  if (has('help') && !words.includes('--help')) return print(shortHelp());
  if (has('help')) return print(await (await import('./help.js')).helpText(process.stdout.columns));
  if (has('completion')) return print(await (await import('./completion.js')).completionScript());
  const { bar } = messages;
  const hooks = { signal, onLog: messages.log, onProgress: bar?.draw.bind(bar) };
  if (has('plan')) return print(await (await import('./jobs/plan-and-job.js')).plan(args, hooks));
  if (has('job')) return (await import('./jobs/plan-and-job.js')).job(args, hooks).then(() => Status.Success);
  const command = commandLineOf(args);
  const warnings = [...misreadWords(words, args), ...command.warnings];
  if (command.run === 'inspect') {
    const status = await inspect({ ...command.options, ...hooks }, warnings, messages);
    if (status === Status.Failure) explainFailure(words).forEach(messages.error);
    return status;
  }
  messages.showsWholeLog = command.options.verbose === true || command.options.log?.startsWith('-') === true;
  if (command.run === 'cohort') return cohort({ ...command.options, ...hooks }, warnings, messages);
  const { header } = await runMerge({ ...command.options, ...hooks }, warnings, true);
  return header === undefined ? Status.Success : print(header);
}

async function cohort(options: CohortOptions, warnings: readonly string[], messages: Messages): Promise<Status> {
  const { cohortTable, cohortWithWarnings } = await import('../cohort/run-cohort.js');
  const report = await cohortWithWarnings(options, warnings);
  messages.bar?.erase();
  for (const unit of report.units) {
    if (unit.status === 'failed') messages.error(unit.reason ?? '');
    if (unit.report?.header !== undefined) print(`# ${printable(unit.output)}\n${unit.report.header}`);
  }
  print(`${cohortTable(report).join('\n')}\n`);
  return report.failed > 0 ? Status.Failure : Status.Success;
}

async function inspect(options: InspectOptions, warnings: readonly string[], messages: Messages): Promise<Status> {
  const { inspectFiles } = await import('../inspect/inspect-files.js');
  const { adviceLines, inspectionTable } = await import('../inspect/inspection-text.js');
  for (const warning of warnings) messages.log(`WARNING: ${warning}`, 'warning');
  const report = await inspectFiles(options);
  messages.bar?.erase();
  print(`${inspectionTable(report).join('\n')}\n`);
  for (const line of adviceLines(report)) messages.say(line);
  for (const { reason } of report.unreadable) messages.error(reason);
  if (report.unreadable.length > 0) return Status.Failure;
  return report.findings.length > 0 ? Status.Findings : Status.Success;
}

function print(text: string): Status {
  if (process.stdout.listenerCount('error') === 0)
    process.stdout.on('error', () => (process.exitCode = Status.Failure));
  process.stdout.write(text);
  return Status.Success;
}
