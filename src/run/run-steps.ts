import { Transaction, writeWhole } from '../base/io/sinks/staged-file.js';
import { Tally } from '../pipeline/batch/record-tally.js';
import { watchInputs } from './inputs/input-set.js';
import { writeQcFiles } from './qc/qc-files.js';
import { GroupSelector } from './read-groups/selected-groups.js';
import { planRecords } from './records/record-plan.js';
import { closingLines, buildReport, type MergeReport, reportText, type RunFacts } from './results/report.js';
import { oldSampleWarnings } from './results/old-sample-names.js';
import type { RunLog } from './results/run-log.js';
import { warningsAbout } from './results/warnings.js';
import { type MergeSpec, type Plan, readsOnlyPart, type RunResources, type Written } from './steps/plan.js';
import type { RunContext } from './steps/run-context.js';
import { writeDuplicateMetrics } from './qc/duplicate-metrics.js';
import { targetOf } from './results/outcome.js';
import { SplitPlan } from './split/split-plan.js';

/**
 * Does one run: plan, write, verify and commit. A run that fails leaves no output.
 * `settle` is called just before the commit, and may throw to prevent it.
 */
export function runSteps(
  spec: MergeSpec,
  context: RunContext & { log: RunLog },
  settle: () => Promise<void>,
): Promise<MergeReport> {
  const { options, output, sources } = spec;
  const { log } = context;
  const facts: RunFacts = { options, output, warnings: log.warnings, threads: context.pool.size, started: new Date() };
  const confirmInputs = watchInputs(sources.map(({ path }) => path));

  return withResources(context.signal, async (resources) => {
    const plan = await choosePlan(spec, context, resources);
    log.info(`Total of ${sources.length} BAM files are being merged`);
    if (options.dryRun) {
      for (const warning of oldSampleWarnings(plan, options)) log.warn(warning);
      const targets = output.isSplit
        ? new SplitPlan(spec, plan.header, log.warn).announce(log)
        : [targetOf(output.path, plan.header)];
      await settle();
      return buildReport(
        { header: plan.header, inputs: plan.inputs, tallies: sources.map(() => new Tally()) },
        targets,
        facts,
      );
    }

    const written = await plan.write();
    refuseUnusedEdits(spec, written);
    GroupSelector.of(options.selectRG)?.confirm(written.header, written.tallies);
    if (options.verify) await written.verify();

    const report = buildReport(written, written.files, facts);
    for (const warning of warningsAbout(report, written, {
      ...options,
      isPart: readsOnlyPart(spec),
      isSplit: output.isSplitByGroups,
    }))
      log.warn(warning);
    const { transaction } = resources;
    if (options.qc) for (const file of written.files) await writeQcFiles(file, report, transaction);
    if (written.marking) {
      const places = { path: output.path, file: options.duplicateMetrics, outputs: written.files };
      await writeDuplicateMetrics(written.marking, places, transaction);
    }
    if (options.report !== undefined) await writeWhole(await transaction.open(options.report), reportText(report));
    await settle();
    confirmInputs();
    transaction.commit(written.obsoletePaths());
    if (!context.consumer) for (const line of closingLines(report)) log.info(line);
    return report;
  });
}

/**
 * With `--declareRG`, a mistyped old ID in an edit can be recognised only after the last read.
 * A region or shard may have no reads of a read group, so it is not checked.
 */
function refuseUnusedEdits(spec: MergeSpec, { inputs, tallies }: Written): void {
  const { groupEdits, declareRG } = spec.changes;
  if (!groupEdits || !declareRG || readsOnlyPart(spec)) return;
  for (const [index, { path }] of inputs.entries()) groupEdits.noteGroups(path, tallies[index].oldGroups);
  groupEdits.refuseUnused('@RG line or RG tag');
}

/** The code for CRAM is loaded only by a run that writes one. */
async function choosePlan(spec: MergeSpec, context: RunContext, resources: RunResources): Promise<Plan> {
  const isCram = spec.output.format === 'cram';
  return (isCram ? (await import('./cram/cram-plan.js')).planCram : planRecords)(spec, context, resources);
}

async function withResources<T>(
  signal: AbortSignal | undefined,
  work: (resources: RunResources) => Promise<T>,
): Promise<T> {
  const transaction = new Transaction(signal);
  const held: { close(): Promise<void> }[] = [];
  try {
    return await work({ transaction, hold: (open) => (held.push(open), open) });
  } finally {
    for (const open of [...held, transaction]) await open.close();
  }
}
