export const USAGE = String.raw`Merges sorted SAM, BAM and CRAM files, and sets their read groups.

Usage:
  mergeBam --out FILE FILE...                            Merge
  mergeBam --out FILE --list TABLE                       Merge, with a read group for each file
  mergeBam --out FILE --readGroup '@RG\tID:x\tSM:y' FILE  Give all reads one group
  mergeBam --out FILE --sample NAME FILE                 Rename the sample
  mergeBam --mode flowcell-lane --sample NAME --out FILE FILE...
  mergeBam --mode flowcell-lane --config TABLE --outDir DIR
  mergeBam --mode inspect FILE...`;
