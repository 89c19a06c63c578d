name: Installers

on:
  push:
    tags: ["v*"]
  pull_request:
    paths: ["packaging/**", ".github/workflows/installers.yml", "constraints.txt", "pyproject.toml"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    # The oldest system that the packages are for. The proof needs to mount /proc.
    container:
      image: debian:12
      options: --privileged
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates python3
      - uses: actions/checkout@v5
      - run: python3 packaging/check.py
      - run: python3 packaging/build.py
      - name: Install in a minimal system and run the self-test
        run: python3 packaging/prove.py
      - uses: actions/upload-artifact@v6
        with:
          name: linux
          path: dist/*
          if-no-files-found: error

  lowest-bounds:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      # Without CI=true, the tests that need real images skip.
      - run: env -u CI python packaging/lowest.py

  windows:
    runs-on: windows-2025
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python packaging/build.py
      - name: Install
        run: |
          $setup = Start-Process (Get-Item dist\*-setup.exe).FullName /S -Wait -PassThru
          if ($setup.ExitCode -ne 0) { throw "The installer ended with $($setup.ExitCode)." }
          Get-Item HKCU:\Software\Classes\.annealith
          Get-Item "$env:APPDATA\Microsoft\Windows\Start Menu\Programs\Annealith.lnk"
      # Hosted machines have no graphics card, and Windows itself offers only OpenGL 1.1.
      - name: Self-test of the console program
        run: |
          & "$env:LOCALAPPDATA\Programs\Annealith\annealith.exe" self-test --allow-no-opengl
      - name: Self-test of the windowed program, which must compile nothing
        run: |
          $program = "$env:LOCALAPPDATA\Programs\Annealith\annealith-window.exe"
          $words = "self-test", "--allow-no-opengl", "--json"
          Start-Process $program $words -Wait -RedirectStandardOutput report.json
          $report = Get-Content report.json -Raw | ConvertFrom-Json
          if (-not $report.passed) { throw "The self-test failed. $($report.failure)" }
          if ($report.kernels.compiled -ne 0) { throw "The second launch compiled kernels." }
      - name: Uninstall
        run: |
          $folder = "$env:LOCALAPPDATA\Programs\Annealith"
          Start-Process "$folder\uninstall.exe" /S -Wait
          if (Test-Path $folder) { throw "The uninstaller left files." }
      - uses: actions/upload-artifact@v6
        with:
          name: windows
          path: dist/*
          if-no-files-found: error

  macos:
    runs-on: macos-15
    timeout-minutes: 90
    env:
      IDENTITY: ${{ github.event_name != 'pull_request' && secrets.MACOS_IDENTITY || '' }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Unlock the signing identity
        if: env.IDENTITY != ''
        env:
          CERTIFICATE: ${{ secrets.MACOS_CERTIFICATE }}
          CERTIFICATE_PASSWORD: ${{ secrets.MACOS_CERTIFICATE_PASSWORD }}
          APPLE_ID: ${{ secrets.APPLE_ID }}
          APPLE_TEAM_ID: ${{ secrets.APPLE_TEAM_ID }}
          APPLE_APP_PASSWORD: ${{ secrets.APPLE_APP_PASSWORD }}
        run: |
          keychain="$RUNNER_TEMP/signing.keychain-db"
          password="$(openssl rand -hex 16)"
          security create-keychain -p "$password" "$keychain"
          security set-keychain-settings -t 7200 "$keychain"
          security unlock-keychain -p "$password" "$keychain"
          security list-keychains -d user -s "$keychain"
          security default-keychain -s "$keychain"
          base64 --decode <<< "$CERTIFICATE" > "$RUNNER_TEMP/identity.p12"
          security import "$RUNNER_TEMP/identity.p12" -k "$keychain" \
            -P "$CERTIFICATE_PASSWORD" -T /usr/bin/codesign
          security set-key-partition-list -S apple-tool:,apple: -k "$password" "$keychain"
          xcrun notarytool store-credentials annealith --apple-id "$APPLE_ID" \
            --team-id "$APPLE_TEAM_ID" --password "$APPLE_APP_PASSWORD"
      - run: python packaging/build.py --identity "$IDENTITY"
      - name: Install
        run: |
          hdiutil attach dist/*.dmg -nobrowse -mountpoint "$RUNNER_TEMP/image"
          ditto "$RUNNER_TEMP/image/Annealith.app" /Applications/Annealith.app
          hdiutil detach "$RUNNER_TEMP/image"
          plutil -lint /Applications/Annealith.app/Contents/Info.plist
      - name: Self-test of both programs; the second must compile nothing
        run: |
          programs=/Applications/Annealith.app/Contents/MacOS
          "$programs/annealith" self-test --allow-no-opengl
          "$programs/annealith-window" self-test --allow-no-opengl --json > report.json
          jq --exit-status '.kernels.compiled == 0' report.json
          codesign --verify --deep --strict /Applications/Annealith.app
      - uses: actions/upload-artifact@v6
        with:
          name: macos
          path: dist/*
          if-no-files-found: error
