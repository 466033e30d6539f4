// Package fakeplugin lets a test's binary double as a plug-in. It is written from docs/plugins.md,
// and shares no code with the other side.
package fakeplugin

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strconv"
	"time"
)

// Word is the first argument that makes the binary a plug-in. A second replaces its greeting.
const Word = "serve-as-plug-in"

// Its optimizer is plain gradient descent, whose option "fault" strikes at step 2 of seed 2.
const greeting = `{"type":"hello","protocol":1,"optimizers":[{"name":"descent","digest":%q,"options":[
	{"name":"lr","default":"0.1","type":"number","search":["0.01","0.1","1"]},{"name":"batch","default":"16"},{"name":"fault","default":"none"}]}]}`

// Serve returns at once unless this process was started as a plug-in. It takes its digest from the
// file "digest" in its folder, and adds its own and its children's process ids to "pids".
func Serve() {
	if len(os.Args) < 2 || os.Args[1] != Word {
		return
	}
	record("pids", os.Getpid())
	fmt.Println("printed before serving")
	p := pipes{bufio.NewReader(os.NewFile(3, "in")), os.NewFile(4, "out")}
	if digest, _ := os.ReadFile("digest"); len(os.Args) > 2 {
		_, _ = fmt.Fprintln(p.out, os.Args[2])
	} else {
		_ = json.NewEncoder(p.out).Encode(json.RawMessage(fmt.Sprintf(greeting, cmp.Or(string(digest), "first"))))
	}
	p.serve()
	fmt.Println("printed after serving")
	os.Exit(0)
}

func record(name string, number int) {
	if file, err := os.OpenFile(name, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600); err == nil {
		_, _ = fmt.Fprintln(file, number)
		_ = file.Close()
	}
}

type pipes struct {
	in  *bufio.Reader
	out *os.File
}

func (p pipes) send(kind string, numbers []float64) {
	_, _ = fmt.Fprintf(p.out, `{"type":%q,"count":%d,"message":"a planned fault"}`+"\n", kind, len(numbers))
	_ = binary.Write(p.out, binary.LittleEndian, numbers)
}

func (p pipes) serve() {
	var header struct {
		Type        string
		Count, Step int
		Run         struct {
			Seed    int
			Options map[string]string
		}
	}
	var parameters []float64
	for {
		line, err := p.in.ReadBytes('\n')
		if header.Count = 0; err != nil || json.Unmarshal(line, &header) != nil {
			return
		}
		numbers := make([]float64, header.Count)
		_ = binary.Read(p.in, binary.LittleEndian, numbers)
		switch header.Type {
		case "step":
			if parameters = numbers; header.Step != 2 || header.Run.Seed != 2 || !p.strike(header.Run.Options["fault"], numbers) {
				p.send("gradient", parameters)
			}
		case "value":
			rate, _ := strconv.ParseFloat(header.Run.Options["lr"], 64)
			for i := range parameters {
				parameters[i] -= rate * numbers[1+i]
			}
			p.send("stepped", parameters)
		case "ping":
			p.send("pong", numbers)
		default:
			p.send(map[string]string{"open": "opened", "close": "closed"}[header.Type], nil)
		}
	}
}

func (p pipes) strike(fault string, parameters []float64) bool {
	switch fault {
	case "raise":
		p.send("error", nil)
	case "nan":
		parameters[0] = math.NaN()
		p.send("stepped", parameters)
	case "size":
		p.send("stepped", parameters[1:])
	case "empty":
		p.send("stepped", nil)
	case "type":
		p.send("hello", nil)
	case "garbage":
		_, _ = fmt.Fprintln(p.out, "step done")
	case "exit", "silent":
		child := exec.Command("sleep", "600")
		if child.ExtraFiles = []*os.File{p.out}; child.Start() == nil {
			record("pids", child.Process.Pid)
		}
		if record("struck", 1); fault == "silent" {
			time.Sleep(time.Hour)
		}
		os.Exit(7)
	default:
		return false
	}
	return true
}
