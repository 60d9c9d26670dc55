// Command lbsim-web builds the playground, and serves it on loopback or writes it for a static host.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/lbsim/lbsim/web"
)

func main() {
	log.SetFlags(0)
	out := flag.String("out", "", "write the files to `DIR`, and serve nothing")
	port := flag.Int("port", 8080, "the `port` on 127.0.0.1; 0 takes any that is free")
	flag.Parse()
	if flag.NArg() > 0 {
		log.Fatalf("%q is not a flag; see -help", flag.Arg(0))
	}
	if err := run(*out, *port); err != nil {
		log.Fatal("lbsim-web: ", err)
	}
}

func run(out string, port int) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if out != "" {
		return web.Build(ctx, out)
	}
	listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
	if err != nil {
		return fmt.Errorf("%w; choose another with -port", err)
	}
	dir, err := os.MkdirTemp("", "lbsim-playground")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	log.Print("Building the playground, which takes a minute the first time.")
	if err := web.Build(ctx, dir); err != nil {
		return err
	}
	fmt.Printf("Open http://%s/ and press Ctrl-C when you are done.\n", listener.Addr())
	server := &http.Server{Handler: http.FileServer(http.Dir(dir)), ReadHeaderTimeout: time.Minute}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
