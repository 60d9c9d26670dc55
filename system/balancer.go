package system

// Balancer is what a product does unless it is told otherwise. Each takes weighted turns, and
// counts its own requests. Give a [System] its Client and Eject to have the same.
type Balancer struct {
	Client *Client
	Eject  *Eject
	// Outliers is the ejection that it does once that is turned on.
	Outliers Eject
}

// NGINX tries every other server at once after a failure, and leaves a server out for 10 s after one.
func NGINX() Balancer {
	eject := Eject{Failures: 1, Time: 10}
	return Balancer{Client: &Client{Elsewhere: true, TriesAll: true}, Eject: &eject, Outliers: eject}
}

// HAProxy retries three times on other servers, given option redispatch. Only health checks leave a server out.
func HAProxy() Balancer {
	return Balancer{Client: &Client{Elsewhere: true, Retries: 3}, Outliers: Envoy().Outliers}
}

// Envoy neither retries nor ejects, until it is given a retry policy or outlier detection.
func Envoy() Balancer {
	return Balancer{Outliers: Eject{Failures: 5, Time: 30, Longest: 300, Most: 0.1}}
}
