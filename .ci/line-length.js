// Holds the starter's Go, templates, styles, scripts and SQL to 120 columns, where a tab counts 4.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

// A migration must not change once it is released, and the other files are not written by hand.
const exempt = /^db\/migrations\/0000[1-3]_|_templ\.go$|\.min\.(js|css)$|^static\/tailwind\.css$/;
const kinds = "'*.go' '*.templ' '*.css' '*.js' '*.sql'";
const listing = execSync(`git ls-files -z --cached --others --exclude-standard ${kinds}`);
const files = String(listing).split("\0").filter((file) => existsSync(file) && !exempt.test(file));

for (const file of files) {
  for (const [index, line] of readFileSync(file, "utf8").split(/\r?\n/).entries()) {
    const columns = [...line.replaceAll("\t", "    ")].length;
    if (columns > 120) {
      console.error(`${file}:${index + 1}: the line has ${columns} columns, and 120 is the most`);
      process.exitCode = 1;
    }
  }
}
