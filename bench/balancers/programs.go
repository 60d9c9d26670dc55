package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"text/template"
	"time"
)

// A program is a real balancer. It runs as one process in the foreground, so that one kill stops all of it.
type program struct {
	name   string
	args   []string // for a run in the folder of its configuration
	config *template.Template
}

const configName = "balancer.conf"

var nginx = &program{
	name: "nginx",
	args: []string{"-p", ".", "-c", configName, "-e", "stderr"},
	config: template.Must(template.New("nginx").Parse(`
daemon off;
master_process off;
pid nginx.pid;
events { worker_connections 1000; }
http {
	log_format timed '$remote_addr [$time_local] "$request" $status $msec $request_time $upstream_addr';
	access_log /dev/stdout timed;
	client_body_temp_path temp;
	proxy_temp_path temp;
	fastcgi_temp_path temp;
	uwsgi_temp_path temp;
	scgi_temp_path temp;
	upstream farm {
		{{.Directive}}
		{{range .Backends}}server {{.Address}} weight={{.Weight}};
		{{end}}keepalive 200;
	}
	server {
		listen {{.Address}};
		location / {
			proxy_pass http://farm;
			proxy_http_version 1.1;
			proxy_set_header Connection "";
		}
	}
}
`)),
}

var haproxy = &program{
	name: "haproxy",
	args: []string{"-db", "-f", configName},
	config: template.Must(template.New("haproxy").Parse(`
global
	nbthread 1
	maxconn 450
	log stdout format raw local0
defaults
	mode http
	log global
	option httplog
	option dontlognull
	timeout connect 60s
	timeout client 60s
	timeout server 60s
frontend front
	bind {{.Address}}
	default_backend farm
backend farm
	{{.Directive}}
	http-reuse always
	{{range $i, $b := .Backends}}server s{{$i}} {{$b.Address}} weight {{$b.Weight}} maxconn {{$.Maxconn}}
	{{end}}
`)),
}

// settings are what a program's configuration is made from.
type settings struct {
	Address, Directive string
	Backends           []upstream
	Maxconn            int // 0 is no limit
}

type upstream struct {
	Address string
	Weight  int
}

var versionNumber = regexp.MustCompile(`\d+\.\d+\.\d+`)

func (p *program) version(ctx context.Context) (string, error) {
	out, err := exec.CommandContext(ctx, p.name, "-v").CombinedOutput()
	return p.name + " " + versionNumber.FindString(string(out)), err
}

// start runs the program in the folder dir, and returns once it takes connections.
func (p *program) start(ctx context.Context, dir string, with settings, log *os.File) (stop func(), err error) {
	var config, complaints strings.Builder
	if err := p.config.Execute(&config, with); err != nil {
		return nil, err
	}
	if err := os.WriteFile(filepath.Join(dir, configName), []byte(config.String()), 0o600); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	cmd := exec.CommandContext(ctx, p.name, p.args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, log, &complaints
	if err := cmd.Start(); err != nil {
		cancel()
		return nil, err
	}
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // It ends by a kill, or else its complaints say why.
		cancel()
		close(ended)
	}()
	stop = func() {
		cancel()
		<-ended
	}
	listening := await(ctx, func() bool {
		conn, err := net.Dial("tcp", with.Address)
		return err == nil && conn.Close() == nil
	})
	if !listening {
		stop()
		return nil, fmt.Errorf("%s did not start (%v): %s", p.name, cmd.ProcessState, &complaints)
	}
	return stop, nil
}

// await reports whether the condition came to hold within ten seconds.
func await(ctx context.Context, holds func() bool) bool {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	for ctx.Err() == nil {
		if holds() {
			return true
		}
		time.Sleep(20 * time.Millisecond)
	}
	return false
}
