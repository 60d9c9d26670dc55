// Command lbsim simulates load balancing over a farm of servers, solves the same
// system by theory, and says whether the two agree. Run "lbsim help" for its commands.
package main

import "github.com/lbsim/lbsim/cli"

func main() { cli.Main(cli.Options{}) }
