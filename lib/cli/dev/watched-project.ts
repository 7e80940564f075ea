import { rmSync } from "node:fs";
import path from "node:path";
import { annotationsIn } from "../../local/assembly";
import { projectAppIn, synthesizeProject } from "./project-app";
import { type Files, scan, watch } from "./watch";
import { excludedIn } from "./watch-exclude";

/** The user's own app, for `sesame dev --watch`. */
export class WatchedProject {
  private readonly folder = process.cwd();
  private isExcluded = excludedIn(this.folder);
  private readonly filesAtStart;
  /** Each synth has a folder of its own, since the running version goes on reading the one that it came from. */
  private readonly synths: string;
  private count = 0;
  private warnings: string[] = [];

  constructor(
    private readonly dataDir: string,
    private readonly stage: string | undefined,
    private readonly stop: AbortSignal,
  ) {
    this.filesAtStart = this.files();
    this.synths = path.join(dataDir, "synths");
    rmSync(this.synths, { recursive: true, force: true });
  }

  async synthesize(): Promise<string> {
    this.count++;
    const { stage, stop: signal } = this;
    const outdir = await synthesizeProject(projectAppIn(this.folder), this.outdir(), { stage, signal });
    const warnings = annotationsIn(outdir, "warning", stage);
    for (const warning of warnings.filter((text) => !this.warnings.includes(text)))
      console.warn(`Warning: ${warning}`);
    this.warnings = warnings;
    return outdir;
  }

  reloadOnChange(load: (assemblyDir: string) => Promise<void>): Promise<void> {
    let running = this.outdir();
    const rebuild = async (): Promise<void> => {
      const start = performance.now();
      try {
        this.isExcluded = excludedIn(this.folder);
        await load(await this.synthesize());
        rmSync(running, { recursive: true, force: true });
        running = this.outdir();
        console.log(`Reloaded in ${((performance.now() - start) / 1000).toFixed(1)} s.`);
      } catch (error) {
        rmSync(this.outdir(), { recursive: true, force: true });
        if (!this.stop.aborted)
          console.error(`${(error as Error).message}\nThe last version that worked is still running.`);
      }
    };
    return watch(() => this.files(), this.filesAtStart, rebuild, this.stop);
  }

  private files(): Files {
    return scan(this.folder, (file) => file === this.dataDir || this.isExcluded(file));
  }

  private outdir(): string {
    return path.join(this.synths, String(this.count));
  }
}
