apiVersion: v2
name: emm-onboarding
description: Binds enterprises through Google's Play EMM API and keeps their keys in Secret Manager.
type: application
version: 0.4.0
appVersion: 0.4.0
# The pod uses native sidecars and the kubelet's own preStop sleep.
kubeVersion: ">=1.30.0-0"
