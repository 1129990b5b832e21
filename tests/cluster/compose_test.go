package cluster_test

import (
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

type service struct {
	Build                             string
	WorkingDir                        string `yaml:"working_dir"`
	Command, Ports, Volumes, Networks []string
	Environment                       map[string]string
	DependsOn                         map[string]struct{} `yaml:"depends_on"`
	Healthcheck                       struct{ Test []string }
}

func readFile(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(docs.Root(t), name))
	require.NoError(t, err)
	return string(text)
}

func composeServices(t *testing.T) map[string]service {
	t.Helper()
	var file struct{ Services map[string]service }
	require.NoError(t, yaml.Unmarshal([]byte(readFile(t, "docker-compose.yml")), &file))
	require.Len(t, file.Services, 6)
	return file.Services
}

// interpolate fills in ${NAME:-default} and ${NAME:?message} as Compose does.
func interpolate(t *testing.T, text string, env []string) string {
	return os.Expand(text, func(expression string) string {
		name, otherwise, _ := strings.Cut(expression, ":")
		for _, setting := range env {
			if value, found := strings.CutPrefix(setting, name+"="); found {
				return value
			}
		}
		require.True(t, strings.HasPrefix(otherwise, "-"), "%s is required", name)
		return otherwise[1:]
	})
}

func TestTheComposeFilePublishesOnlyTheFrontAndHoldsNoSecret(t *testing.T) {
	services, secret := composeServices(t), regexp.MustCompile(`PASSWORD|SECRET|TOKEN|_KEY$`)
	for name, s := range services {
		assert.Equal(t, name == "front", len(s.Ports) > 0, "%s: ports", name)
		assert.Equal(t, slices.Contains([]string{"front", "write", "projector"}, name), !slices.Equal(s.Networks, []string{"inside"}), "%s: networks", name)
		assert.Equal(t, s.Build == "" || name == "write", len(s.Volumes) > 0, "%s: only the stores and the backups are kept", name)
		assert.NotEmpty(t, s.Healthcheck.Test, name)
		for needed := range s.DependsOn {
			assert.Contains(t, services, needed)
		}
		for variable, value := range s.Environment {
			if secret.MatchString(variable) {
				assert.NotEqual(t, "front", name, "the front needs no secret")
				assert.Regexp(t, `^\$\{\w+:(-|\?.*)\}$`, value, "%s: %s", name, variable)
			}
		}
	}
}

func TestTheComposeFilesServicesWorkTogetherAsProcesses(t *testing.T) {
	t.Parallel()
	services, storage := composeServices(t), server.ESDB(t)
	dotEnv := append(slices.Clone(server.Env), "POSTGRES_PASSWORD=for-tests", server.NoPriceFetch)
	// Only addresses are changed: a store's URL by the service that it names, and a node's port.
	stores, addresses := map[string]string{"eventstoredb": storage.Log, "postgres": storage.DB}, map[string]string{}
	for name := range services {
		addresses[name] = server.FreeAddress(t)
	}
	local := func(name, text string) string {
		text = interpolate(t, text, dotEnv)
		if address, err := url.Parse(text); err == nil && stores[address.Hostname()] != "" {
			require.Contains(t, services[name].DependsOn, address.Hostname())
			return stores[address.Hostname()]
		}
		text = strings.NewReplacer("0.0.0.0:8080", addresses[name], "127.0.0.1:8080", addresses[name],
			"//write:8080", "//"+addresses["write"], "//read:8080", "//"+addresses["read"]).Replace(text)
		if strings.Contains(text, "://") {
			require.Contains(t, text, "://127.0.0.1:", "%s names a host that is not a service", name)
		}
		return text
	}

	running := map[string]*server.Process{}
	for name, s := range services {
		if s.Build == "" {
			continue
		}
		var args, env []string
		for _, arg := range s.Command {
			args = append(args, local(name, arg))
		}
		for variable, value := range s.Environment {
			env = append(env, variable+"="+local(name, value))
		}
		command := server.Command(t, args...)
		command.Env = env
		running[name] = server.Spawn(t, addresses[name], command)
	}
	require.Len(t, running, 4)
	for name, process := range running {
		process.WaitReady(t)
		assert.Equal(t, process.URL+"/readyz", local(name, services[name].Healthcheck.Test[len(services[name].Healthcheck.Test)-1]))
	}

	front := running["front"].Client
	account := fund(t, front, 10)
	assert.Equal(t, "7", account.spend(t, front, 3))
	assert.Equal(t, "7", account.balance(t, front))
	assert.Equal(t, http.StatusUnauthorized, front.Do(t, server.Request{Method: http.MethodGet, Path: account.path}).Status)

	for name, process := range running {
		require.NoError(t, process.Command.Process.Signal(syscall.SIGTERM))
		assert.Zero(t, process.Wait(), name)
		written, err := os.ReadDir(process.Command.Dir)
		require.NoError(t, err)
		assert.Empty(t, written, "%s runs on a read-only file system", name)
	}
}

func TestTheImageIsBuiltFromEveryPackageOfTheBinaryAndNoTestRig(t *testing.T) {
	packages, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "keyledger/cmd/keyledger").Output()
	require.NoError(t, err)
	rules := strings.Split(readFile(t, ".dockerignore"), "\n")
	require.Contains(t, string(packages), "keyledger/domain")
	for name := range strings.FieldsSeq(string(packages)) {
		if path, ours := strings.CutPrefix(name, "keyledger/"); ours {
			folder, _, _ := strings.Cut(path, "/")
			assert.Contains(t, rules, "!"+folder)
			assert.NotContains(t, path, "testrig")
		}
	}
	assert.Regexp(t, `(?m)^USER [1-9]`, readFile(t, "Dockerfile"))
}

func TestCommandsInAReadOnlyContainerHaveSomewhereToWrite(t *testing.T) {
	image, write := readFile(t, "Dockerfile"), composeServices(t)["write"]
	assert.Regexp(t, `(?m)^VOLUME \["/data", "/tmp"\]$`, image)
	require.NotEmpty(t, write.WorkingDir)
	assert.Contains(t, write.Volumes, "backups:"+write.WorkingDir)
	// A new volume takes its owner from the image's folder.
	for _, folder := range []string{"/data", write.WorkingDir} {
		assert.Regexp(t, `(?m)^RUN install -d .*-o 65532 .*`+folder+`\b`, image)
	}
}
