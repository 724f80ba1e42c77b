export const USAGE = String.raw`Merges sorted SAM, BAM and CRAM files, and sets their read groups.

Usage:
  mergeBam -o OUT FILE...                                     Merge
  mergeBam -o OUT --list TABLE                                Merge, with a group for each file
  mergeBam -o OUT --readGroup '@RG\tID:x\tSM:y' FILE...       Give all reads one group
  mergeBam -o OUT --sample NAME FILE...                       Rename the sample
  mergeBam -o OUT --mode flowcell-lane --sample NAME FILE...  Rebuild groups from read names
  mergeBam --mode flowcell-lane --config TABLE --outDir DIR   Do that for a cohort
  mergeBam --mode inspect FILE...                             Look before you mend`;
