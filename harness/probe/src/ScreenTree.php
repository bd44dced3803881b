<?php

declare(strict_types=1);

namespace Pushtap\Probe;

/** Completes the element trees that a native screen publishes, so that the lab can tell what the screen shows. */
final class ScreenTree
{
    /** On a phone, a node with this flag stands for the unchanged node of the same id in the previous tree. */
    private const REUSE_FLAG = 1;

    /** @var array<int, array<string, mixed>> */
    private array $previousNodes = [];

    /**
     * @param  array<string, mixed>  $tree
     * @return array<string, mixed>
     */
    public function complete(array $tree): array
    {
        $nodes = [];
        $whole = $this->completeNode($tree, $nodes);
        $this->previousNodes = $nodes;

        return $whole;
    }

    /**
     * @param  array<string, mixed>  $node
     * @param  array<int, array<string, mixed>>  $nodes
     * @return array<string, mixed>
     */
    private function completeNode(array $node, array &$nodes): array
    {
        $id = $node['id'] ?? 0;
        if (($node['flags'] ?? 0) & self::REUSE_FLAG) {
            $node = $this->previousNodes[$id] ?? [];
        }
        // A password never leaves the phone, and the lab has no use for how a node looks.
        if (! empty($node['props']['secure']) && ($node['props']['value'] ?? '') !== '') {
            $node['props']['value'] = '*';
        }
        unset($node['_hash'], $node['style'], $node['props']['src'], $node['props']['html']);
        foreach ($node['children'] ?? [] as $index => $child) {
            $node['children'][$index] = $this->completeNode($child, $nodes);
        }

        return $nodes[$id] = $node;
    }
}
