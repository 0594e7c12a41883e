export const USAGE = "Usage: dparval FILE... [PATH] [options]";

/** It fits a screen of 80 by 24, with the prompt. */
export const HELP = `${USAGE}
Reads JSON or JSON Lines, plain, gzip or zstd (- is stdin). Prints JSON Lines:
each record, or its value at PATH. A TARGET is user.id, /user/id or '$..id'.

  --elements, --at PATH     read the elements of the array at the root, or PATH
  --mongo                   read mongoexport or mongodump files, with types
  --where QUERY             keep the records that match a MongoDB query
  --set PATH=JSON           set a value, as in env='"prod"'
  --remove TARGET           remove it
  --redact TARGET           replace it with "***"; --redact-keys REGEX by key
  --mask email|ip           hide these inside strings; or --mask-pattern REGEX
  --rename PATH=KEY         give it a new key
  --select JSONPATH|SHAPE   print each match, or an object like '{"u":"user"}'
  --transform MODULE        take the steps above from a JavaScript module
  --count, --count-by PATH  print the number of results, or of each value
  --fields                  list each path in the data, with its types
  --csv, --raw              print the SHAPE as CSV, or strings without quotes
  --limit N, --threads N    stop after N results; use N threads
  -h, --help, --version
Examples:
  dparval logs/*.jsonl.gz --redact-keys 'password|token' --mask email
  dparval events.jsonl --where '{"type":"order"}' --count-by user.country
  dparval dump.json --at data --select '{"id":"id","name":"user.name"}' --csv`;
