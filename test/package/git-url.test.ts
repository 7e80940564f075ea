import { cpSync } from "node:fs";
import path from "node:path";
import { ROOT, scratchFolder } from "../support/basics";
import { CURRENT_PEERS, expectMainJob, INSTALL_TIMEOUT, newProject, run } from "../support/package";

test(
  "installed from a git URL, it builds itself and runs the main job",
  async () => {
    const repository = scratchFolder();
    const sources = [
      "bin",
      "lambdas",
      "lib",
      "scripts",
      "package.json",
      "package-lock.json",
      "tsconfig.json",
      "tsconfig.types.json",
      ".gitignore",
    ];
    for (const name of sources)
      cpSync(path.join(ROOT, name), path.join(repository, name), { recursive: true });
    const git = (...args) =>
      run(repository, "git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args]);
    await git("init", "-q");
    await git("add", ".");
    await git("commit", "-qm", "Copy");
    await expectMainJob(await newProject(`git+file://${repository}`, ...CURRENT_PEERS));
  },
  INSTALL_TIMEOUT,
);
