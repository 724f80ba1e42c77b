#!/usr/bin/env bash
# This build's inspection gives the checksums, counts and kinds of finding that a release reported.
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

since 1.1 || exit 0
lanes=$(make_lanes 4000 cram)
in_fixtures
cp "$lanes"/lane1.{bam,cram} .

# Every type of tag, and values that have more than one encoding.
printf '%s\n' '@HD|VN:1.6|SO:coordinate' '@SQ|SN:chr1|LN:1000' '@RG|ID:a|SM:A|PL:x' '@RG|ID:b|SM:B' '@RG|ID:unused' \
  'M:1:FC:1:1:1:1|99|chr1|1|60|2=1X1I1S|=|9|12|ACGTN|IIII#|RG:Z:a|XA:A:x|XI:i:-70000|XU:i:4000000000|XF:f:1.5|XH:H:1AE3' \
  'M:1:FC:2:1:1:1|147|chr1|9|0|4M|=|1|-12|acgt|*|RG:Z:a|XB:B:s,-1,2|XG:B:f,0.25|PG:Z:bwa|NM:i:0|MD:Z:4' \
  'r|256|chr1|9|0|4M|*|0|0|*|*|RG:Z:b' 's|4|*|0|0|*|*|0|0|A|I|RG:Z:undeclared' 't|4|*|0|0|*|*|0|0|A|I' | tr '|' '\t' >odd.sam
released --out odd.bam odd.sam 2>/dev/null

files=(lane1.sam lane1.bam lane1.cram odd.sam odd.bam)
for program in released mergeBam; do
  status=0
  $program --mode inspect "${files[@]}" --reference "$lanes/genome.fa" --report $program.json >$program.tsv 2>/dev/null || status=$?
  expect "$program ends an inspection that has findings with status 3" $status 3
done

same() { expect "$1" "$(json mergeBam.json "$2")" "$(json released.json "$2")"; }
expect 'it has a checksum for each file' "$(json released.json 'it.files.filter((file) => file.checksum).length')" ${#files[@]}
same 'the checksums are the same' 'it.files.map((file) => [file.path, file.format, file.reads, file.checksum])'
same 'so are the counts' 'it.files.map((file) => [file.readGroups.map((g) => [g.id, g.reads]), file.lanes.map((l) => [l.flowcell, l.lane, l.reads])])'
kinds() { json "$1" 'it.findings.map((finding) => finding.kind).join("\n")' | sort -u; }
expect "none of its $(kinds released.json | wc -l) kinds of finding is gone" "$(comm -23 <(kinds released.json) <(kinds mergeBam.json))" ''
columns=$(head -1 released.tsv)
expect 'the table starts with its columns' "$(head -1 mergeBam.tsv | cut -c "-${#columns}")" "$columns"

mergeBam --mode flowcell-lane --sample S --out repaired.bam lane1.bam 2>/dev/null
mergeBam --mode inspect repaired.bam --report repaired.json &>/dev/null || true
expect 'a file that this build repairs keeps the checksum that was stored for its original' \
  "$(json repaired.json 'it.files[0].checksum')" "$(json released.json 'it.files[1].checksum')"
