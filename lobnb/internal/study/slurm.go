package study

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Slurm says how to run a study on a cluster whose nodes share its files, its
// folder and the program.
type Slurm struct {
	// Command runs this study once it is given --list FILE, --workers N, and
	// either --shard K/N or --merge, as "lobnb study --out DIR" does.
	Command []string
	Shards  int      // tasks in the job array
	Options []string // for sbatch, such as --partition=short; of an --array, only the limit after % counts
	// Submitted, if set, is told the array's job ID and the folder of the logs.
	Submitted func(job, logs string)
}

// RunOnSlurm submits a job array of shards, and a merge that follows however
// they end, and waits for that. Each job asks for Workers cores, or for one. The
// jobs go on if this program is stopped. Run it again to retry what is missing.
func (p Plan) RunOnSlurm(s Slurm) (*Results, error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, errors.New("there is no sbatch on the PATH; submit from a machine of the Slurm cluster")
	}
	if i := slices.IndexFunc(p.Files, func(name string) bool { return strings.ContainsAny(name, "\r\n") }); i >= 0 {
		return nil, fmt.Errorf("the name %q has a line break, so it cannot be listed for Slurm; rename the file", p.Files[i])
	}
	if err := p.begin(); err != nil {
		return nil, err
	}
	// Named by its content, so that jobs already in the queue keep their own.
	logs, names := filepath.Join(p.Dir, slurmFolder), strings.Join(p.Files, "\n")+"\n"
	list := filepath.Join(logs, "files-"+digest(names)[:12]+".txt")
	if err := atomicfile.Write(list, func(w io.Writer) error { _, err := io.WriteString(w, names); return err }); err != nil {
		return nil, err
	}
	shards, output := max(1, min(s.Shards, len(p.Files))), "--output="+strings.ReplaceAll(logs, "%", "%%")
	options, throttle := sortOptions(s.Options)
	submit := func(part string, own ...string) (job, cluster string, err error) {
		script := fmt.Sprintf("#!/bin/sh\nexec %s --list %s --workers \"${SLURM_CPUS_PER_TASK:-1}\" %s >/dev/null\n",
			quote(s.Command...), quote(list), part)
		defaults := []string{"--job-name=lobnb", "--requeue", "--open-mode=append", fmt.Sprint("--cpus-per-task=", max(p.Workers, 1))}
		return sbatch(script, slices.Concat(defaults, options, own))
	}
	array, cluster, err := submit(fmt.Sprintf(`--shard "$SLURM_ARRAY_TASK_ID/%d"`, shards),
		fmt.Sprint("--array=1-", shards, throttle), output+"/%A_%a.log")
	if err != nil {
		if strings.Contains(err.Error(), "Invalid job array specification") {
			err = fmt.Errorf(`%w; the %d tasks must be fewer than MaxArraySize, which is 1001 unless "scontrol show config" says otherwise. `+
				"A lower --slurm gives each task more files", err, shards)
		}
		return nil, p.withEarlierResults(err)
	}
	afterArray := []string{"--dependency=afterany:" + array, output + "/%j_merge.log", "--wait"}
	if cluster != "" { // a job's ID means something else on another cluster
		afterArray = append(afterArray, "--clusters="+cluster)
		array += " on " + cluster
	}
	if s.Submitted != nil {
		s.Submitted(array, logs)
	}
	merge, _, err := submit("--merge", afterArray...)
	if merge == "" {
		return nil, fmt.Errorf("job %s is in the queue, but not its merge; run the study with --merge when it ends: %w", array, err)
	}
	// The merge also fails for a bad file, so what it did with the stage is what counts.
	stage := filepath.Join(p.Dir, p.stage())
	_, err = os.ReadDir(stage)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return Open(p.Dir)
	case exists(filepath.Join(stage, manifestName)):
		return p.withheld()
	}
	return nil, p.withEarlierResults(fmt.Errorf("the merge did not finish (see %s)", filepath.Join(logs, merge+"_merge.log")))
}

// withEarlierResults adds to an error that the folder still has an earlier run's results, if it does.
func (p Plan) withEarlierResults(cause error) error {
	if earlier, err := Open(p.Dir); err == nil && earlier.Stage == "" {
		return p.leftAsItWas(cause)
	}
	return cause
}

// sortOptions returns the user's options that suit both jobs, and the array's throttle, such as "%4".
// It leaves out --quiet, under which sbatch prints no job ID, and --wait, which only the merge may have.
func sortOptions(given []string) (options []string, throttle string) {
	array := os.Getenv("SBATCH_ARRAY_INX")
	for i := 0; i < len(given); i++ {
		switch word := given[i]; {
		case slices.Contains([]string{"--quiet", "-Q", "--wait", "-W"}, word):
		case (word == "--array" || word == "-a") && i+1 < len(given):
			i++
			array = given[i]
		case strings.HasPrefix(word, "--array=") || strings.HasPrefix(word, "-a"):
			array = word
		default:
			options = append(options, word)
		}
	}
	if _, limit, found := strings.Cut(array, "%"); found {
		throttle = "%" + limit
	}
	return options, throttle
}

// jobLine is the line that gives a job's ID and perhaps its cluster, among whatever else a site
// prints. A wrapper may drop --parsable, so Slurm's usual sentence counts too.
var jobLine = regexp.MustCompile(`(?m)^\s*(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$`)

// sbatch returns the ID of the job, which may come with an error if it waited, and its cluster if Slurm names one.
func sbatch(script string, options []string) (job, cluster string, err error) {
	var complaint bytes.Buffer
	command := exec.Command("sbatch", append(options, "--parsable")...)
	command.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "SBATCH_ARRAY_INX=") || strings.HasPrefix(setting, "SBATCH_WAIT=")
	})
	command.Stdin, command.Stderr = strings.NewReader(script), &complaint
	out, err := command.Output()
	if found := jobLine.FindAllStringSubmatch(string(out), -1); found != nil {
		job, cluster = found[len(found)-1][1], found[len(found)-1][2]
	}
	if err != nil || job == "" {
		// A site's own filter may give its reason on either stream.
		reason := strings.TrimSpace(string(out) + complaint.String())
		err = fmt.Errorf("sbatch failed: %s", cmp.Or(reason, "it gave no reason"))
	}
	return job, cluster, err
}

// quote returns words as the shell reads them back.
func quote(words ...string) string {
	quoted := generic.Map(words, func(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" })
	return strings.Join(quoted, " ")
}
