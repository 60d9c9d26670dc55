package table

import "slices"

// Layout is one way in which a product writes its access log.
type Layout struct {
	Name string
	Roles

	formats []string  // the values of the key format that it answers to
	line    *template // nil for JSON
	marks   []string  // the keys, or key=value, that a request has in JSON
	derived []derived
}

// Roles says what a log's columns mean. In the table of layouts, a bar parts alternatives.
// A scanner has the first of them whose columns are in its file, or else none.
type Roles struct {
	Time, TimeUnit string
	// Ends are the columns of times that tell when a request ended.
	Ends []string

	// Total is the whole latency, and Backend the server's time in the last attempt.
	// They and the next two are columns, or sums and differences of columns, in Unit.
	Total, Backend, Unit string
	// Streamed is Backend with the response's body, where Backend stops at the headers.
	Streamed string
	// Held is the time in the balancer's own queue.
	Held string
	// Closed is the time of the end, in a log that has no Total where it has no Backend.
	Closed string

	Server, Pool, Status string
	// Routes is set if Pool only names a route, of which several may lead to one pool.
	Routes bool
	// Served and TimedOut are conditions, each of which begins with a column. A lone column must have a value.
	Served, TimedOut string
}

// NginxEnds returns NGINX's variables for the time at which a request ended, the finest first.
func NginxEnds() []string { return []string{"msec", "time_iso8601", "time_local"} }

func nginxRoles() Roles {
	return Roles{
		Time: "msec|time_iso8601|time_local", Ends: NginxEnds(),
		Total: "request_time|upstream_response_time", Backend: "upstream_response_time",
		Server: "upstream_addr", Pool: "proxy_upstream_name", Status: "status",
		Served: "upstream_server|upstream_response_time",
	}
}

const (
	common   = `$remote_addr $remote_logname $remote_user [$time_local] "$request" $status $body_bytes_sent`
	combined = common + ` "$http_referer" "$http_user_agent"`
)

// layouts returns all that are known. A line is of the first that it fits, so
// each stands above those that fit a part of its lines.
func layouts() []Layout {
	const (
		ingressStart = combined + ` $request_length $request_time [$proxy_upstream_name] `
		ingressEnd   = `$upstream_addr $upstream_response_length $upstream_response_time $upstream_status $req_id ...`
		haproxyStart = `$client:$client_port [$time] $frontend $backend_server `
		haproxyEnd   = ` $termination_state $connections $server_queue/$backend_queue$captures`
		envoyStart   = `[$start_time] "$request" $response_code $response_flags `
		envoyEnd     = `$bytes_received $bytes_sent $duration $upstream_service_time "$x_forwarded_for" "$user_agent" "$request_id" "$authority" $upstream_hosts`
		awsEnd       = ` $received_bytes $sent_bytes "$request" "$user_agent" $ssl_cipher $ssl_protocol`
	)
	var (
		ingressFormats = []string{"ingress-nginx", "nginx"}
		istioFormats   = []string{"istio", "envoy"}
		haproxyColumns = []derived{
			{"backend", "backend_server", beforeSlash}, {"server", "backend_server", afterSlash},
			{"headers", "captures", inBraces}, {"request", "captures", afterBraces},
		}
		envoyColumns = []derived{{"upstream_host", "upstream_hosts", lastAddress}}
		envoy        = Roles{
			Time: "start_time", Total: "duration", Backend: "upstream_service_time", Streamed: "duration", Unit: "ms",
			Server: "upstream_host", Pool: "upstream_cluster", Status: "response_code", TimedOut: `response_flags contains "UT"`,
		}
		apache    = Roles{Time: "time_local", Total: "D", Unit: "us", Status: "status"}
		nginxJSON = nginxRoles()
	)
	nginxJSON.Time += "|time|timestamp|@timestamp"
	nginxJSON.Ends = append(nginxJSON.Ends, "time", "timestamp", "@timestamp")
	return slices.Concat([]Layout{
		{Name: "ingress-nginx", formats: ingressFormats, line: known(ingressStart + `[$proxy_alternative_upstream_name] ` + ingressEnd), Roles: nginxRoles()},
		{Name: "ingress-nginx", formats: ingressFormats, line: known(ingressStart + ingressEnd), Roles: nginxRoles()},
		{Name: "NGINX JSON", formats: ingressFormats, marks: []string{"msec|time_iso8601|time_local", "request_time|upstream_response_time|request|request_uri"}, Roles: nginxRoles()},
		{Name: "NGINX JSON", formats: ingressFormats, marks: []string{`time|timestamp|\@timestamp`, "request_time|upstream_response_time", "upstream_addr"}, Roles: nginxJSON},
		{
			Name: "HAProxy httplog", formats: []string{"haproxy"}, derived: haproxyColumns,
			line: known(haproxyStart + `$TR/$Tw/$Tc/$Tr/$Ta $status $bytes $request_cookie $response_cookie` + haproxyEnd),
			Roles: Roles{
				Time: "time", Total: "Ta", Backend: "Tr", Streamed: "Ta - TR - Tw - Tc", Held: "Tw", Unit: "ms",
				Server: "backend_server", Pool: "backend", Status: "status",
				Served: `Tc >= 0 and not (server startsWith "<")`, TimedOut: `termination_state startsWith "s"`,
			},
		},
		{
			Name: "HAProxy tcplog", formats: []string{"haproxy"}, derived: haproxyColumns[:2],
			line: known(haproxyStart + `$Tw/$Tc/$Tt $bytes` + haproxyEnd),
			Roles: Roles{
				Time: "time", Total: "Tt", Held: "Tw", Unit: "ms", Server: "backend_server", Pool: "backend",
				Served: `Tc >= 0 and not (server startsWith "<")`,
			},
		},
		{Name: "Envoy", formats: []string{"envoy"}, line: known(envoyStart + envoyEnd + " ..."), derived: envoyColumns, Roles: envoy},
		{
			Name: "Istio", formats: istioFormats, derived: envoyColumns, Roles: envoy,
			line: known(envoyStart + `$response_code_details $connection_termination_details "$upstream_transport_failure_reason" ` + envoyEnd +
				` $upstream_cluster $upstream_local_address $downstream_local_address $downstream_remote_address $requested_server_name $route_name ...`),
		},
		{Name: "Envoy or Istio JSON", formats: istioFormats, marks: []string{"start_time", "duration", "response_code|upstream_host"}, Roles: envoy},
		{
			Name: "Traefik common", formats: []string{"traefik"},
			line: known(`$ClientHost - $ClientUsername [$StartUTC] "$request" $DownstreamStatus $DownstreamContentSize "$Referer" "$user_agent" ` +
				`$RequestCount "$RouterName" "$ServiceURL" ${Duration}ms ...`),
			Roles: Roles{Time: "StartUTC", Total: "Duration", Unit: "ms", Server: "ServiceURL", Pool: "RouterName", Routes: true, Status: "DownstreamStatus"},
		},
		{
			Name: "Traefik JSON", formats: []string{"traefik"}, marks: []string{"StartUTC|StartLocal", "Duration"},
			Roles: Roles{
				Time: "StartUTC|StartLocal", Ends: []string{"time"}, Total: "Duration", Backend: "OriginDuration", Unit: "ns",
				Server: "ServiceAddr", Pool: "ServiceName", Status: "DownstreamStatus",
			},
		},
		{
			Name: "Caddy", formats: []string{"caddy"}, marks: []string{"msg=handled request", "ts", "duration"},
			Roles: Roles{Time: "ts", Ends: []string{"ts"}, Total: "duration", Status: "status"},
		},
		{
			Name: "Kong", formats: []string{"kong"}, marks: []string{"started_at", "latencies.request"}, derived: []derived{{"server", "tries", lastTry}},
			Roles: Roles{
				Time: "started_at", TimeUnit: "ms", Total: "latencies.request", Backend: "latencies.proxy", Unit: "ms",
				Streamed: "latencies.request - latencies.kong|latencies.request", Server: "server", Pool: "service.name", Status: "response.status",
			},
		},
		{
			Name: "AWS ALB", formats: []string{"alb"},
			line: known(`$type $time $elb $client $target $request_processing_time $target_processing_time $response_processing_time $elb_status_code $target_status_code` +
				awsEnd + ` $target_group_arn "$trace_id" "$domain_name" "$chosen_cert_arn" $matched_rule_priority $request_creation_time ...`),
			Roles: Roles{
				Time: "request_creation_time", Ends: []string{"time"}, Closed: "time",
				Total:   "request_processing_time + target_processing_time + response_processing_time",
				Backend: "target_processing_time", Streamed: "target_processing_time + response_processing_time",
				Server: "target", Pool: "target_group_arn", Status: "elb_status_code",
				// With 460 the client gave up, and with 504 the balancer.
				Served: `target != nil and (target_processing_time >= 0 or elb_status_code in ["460", "504"])`, TimedOut: "target_processing_time < 0",
			},
		},
		{
			Name: "AWS Classic ELB", formats: []string{"elb"},
			line: known(`$timestamp $elb $client $backend $request_processing_time $backend_processing_time $response_processing_time $elb_status_code $backend_status_code` + awsEnd),
			Roles: Roles{
				Time: "timestamp", Total: "request_processing_time + backend_processing_time + response_processing_time",
				Backend: "backend_processing_time", Streamed: "backend_processing_time + response_processing_time",
				Server: "backend", Pool: "elb", Status: "elb_status_code", Served: "backend != nil and min(backend_processing_time, response_processing_time) >= 0",
			},
		},
		{
			Name: "Google Cloud", formats: []string{"google"}, marks: []string{"timestamp", "httpRequest.latency"},
			Roles: Roles{
				Time: "timestamp", Total: "httpRequest.latency", Server: "httpRequest.serverIp",
				Pool: "resource.labels.backend_service_name", Status: "httpRequest.status",
			},
		},
		{Name: "Apache", formats: []string{"apache"}, line: known(combined + ` $D`), Roles: apache},
		{Name: "Apache", formats: []string{"apache"}, line: known(common + ` $D`), Roles: apache},
	}, nginxLayouts(), []Layout{
		{Name: "NGINX or Apache combined", formats: []string{"nginx"}, line: known(combined + " ..."), Roles: nginxRoles()},
		{Name: "Apache combined", formats: []string{"apache"}, line: known(combined + " ..."), Roles: apache},
	})
}

// nginxLayouts returns the usual beginnings of a log_format, each with the usual additions.
func nginxLayouts() (all []Layout) {
	for _, added := range []string{
		" $msec $request_time $upstream_addr $upstream_response_time ...", " $msec $request_time $upstream_addr ...", " $msec $request_time",
		" $request_time $upstream_addr $upstream_response_time", " $request_time $upstream_addr", " $request_time",
	} {
		for _, start := range []string{combined, combined + ` "$http_x_forwarded_for"`, common, `$remote_addr [$time_local] "$request" $status`} {
			all = append(all, Layout{Name: "NGINX", formats: []string{"nginx"}, line: known(start + added), Roles: nginxRoles()})
		}
	}
	return all
}

// Formats returns the names by which layouts are asked for.
func Formats() (names []string) {
	for _, l := range layouts() {
		names = append(names, l.formats...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// LayoutsOf returns the layouts of one of [Formats].
func LayoutsOf(format string) []Layout {
	return slices.DeleteFunc(layouts(), func(l Layout) bool { return !slices.Contains(l.formats, format) })
}
